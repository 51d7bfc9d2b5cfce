function [reply, value] = answer(handle, call)
% Calls a user's function. The engine checks what it returns.
reply = struct('number', call.fields.number);
value = [];
offered = offered_by(call);
% An empty list is decoded as [].
takes = {};
if ~isempty(call.fields.takes)
    takes = call.fields.takes(:).';
end
inputs = cellfun(@(name) offered.(name), takes, 'UniformOutput', false);
if inputs_of(handle) > numel(takes)
    inputs{end + 1} = rmfield(offered, takes);
end
try
    if call.fields.returns
        value = handle(inputs{:});
    else
        handle(inputs{:});
    end
catch failure
    if strcmp(failure.identifier, 'labckf:badShot')
        reply.bad_shot = one_line(failure.message);
    else
        reply.failed = sprintf('raised an error%s: %s.', place_of(failure), one_line(failure.message));
    end
    return
end
if ~isnumeric(value) && ~islogical(value)
    reply.failed = sprintf('returned a %s, which is not an array of numbers.', class(value));
    value = [];
end
end

function offered = offered_by(call)
offered = call.fields.values;
for name = fieldnames(call.arrays).'
    offered.(name{1}) = call.arrays.(name{1});
end
if isfield(offered, 'indices')
    offered.indices = offered.indices + 1;
    [order, frames] = size(offered.points);
    offered.sent = offered.points(offered.indices + order * (0:frames - 1));
end
end

function count = inputs_of(handle)
try
    count = nargin(handle);
catch
    % A built-in function or a method does not say.
    count = 0;
end
end

function place = place_of(failure)
place = '';
if ~isempty(failure.stack) && failure.stack(1).line > 0 && isempty(strfind(failure.stack(1).file, '+labckf'))
    place = sprintf(' in %s, line %d', failure.stack(1).name, failure.stack(1).line);
end
end

function text = one_line(text)
text = regexprep(strtrim(regexprep(text, '\s+', ' ')), '\.$', '');
end
