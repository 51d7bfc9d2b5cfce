function result = carry_out(verb, given)
% Gives one order to an engine of its own, and answers its calls until the result.
engine = labckf.internal.Engine();
% This runs after Ctrl-C too, and waits until the run is saved and the bench is safe.
closing = onCleanup(@() engine.close());
[order, handles, shows_progress] = labckf.internal.make_order(verb, given, engine.folder);
engine.start(handles, shows_progress);
engine.send('order', order, []);
message = engine.next();
while strcmp(message.type, 'call')
    engine.answer(message);
    message = engine.next();
end
if strcmp(message.type, 'error')
    error(['labckf:' message.fields.kind], '%s', labckf.internal.error_text(message.fields));
end
result = struct( ...
    'points', field_of(message.arrays, 'points'), ...
    'labels', field_of(message.arrays, 'labels'), ...
    'probabilities', field_of(message.arrays, 'probabilities'), ...
    'results', message.fields.results, ...
    'folder', char(field_of(message.fields, 'folder')), ...
    'text', message.fields.text);
end

function value = field_of(fields, name)
value = [];
if isfield(fields, name)
    value = fields.(name);
end
end
