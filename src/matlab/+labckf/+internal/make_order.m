function [order, handles, shows_progress] = make_order(verb, given, folder)
% From a verb's arguments to the engine's order. The engine checks them, with the command's own parser.
order = struct('protocol', 1, 'verb', verb, 'column_major', true, 'options', struct());
handles = containers.Map();
shows_progress = true;
given = cellfun(@as_chars, given, 'UniformOutput', false);
if mod(numel(given), 2) == 1
    if iscell(given{1})
        order.paths = cellfun(@(run) path_of('run', as_chars(run), folder), given{1}(:).', 'UniformOutput', false);
    else
        order.argument = path_of('points', given{1}, folder);
    end
    given(1) = [];
end
for k = 1:2:numel(given)
    [name, value] = given{k:k + 1};
    if ~ischar(name) || ~isvarname(name)
        error('labckf:input', 'Give each option as a name and a value, such as ''max_queries'', 100.');
    elseif isa(value, 'function_handle')
        handles(name) = value;
    elseif strcmp(name, 'instruments')
        add_instruments(handles, value);
    elseif isnumeric(value) && isempty(value)
        continue
    elseif strcmp(name, 'progress')
        shows_progress = logical(value);
    elseif any(strcmp(name, {'start', 'labels', 'sent', 'received'}))
        order.options.(name) = path_of(name, value, folder);
    elseif isnumeric(value) && ~(isreal(value) && all(isfinite(value(:))))
        error('labckf:input', '%s must be real and finite.', name);
    elseif any(strcmp(name, {'settings', 'timeout_s'}))
        order.(name) = value;
    else
        order.options.(name) = value;
    end
end
order.functions = cellfun(@(seam) struct('seam', seam, 'name', name_of(handles(seam))), keys(handles), ...
    'UniformOutput', false);
end

function add_instruments(handles, instruments)
advice = 'instruments must be a struct of structs of function handles, such as instruments.bias.i_v = @set_bias.';
if ~isstruct(instruments) || ~all(structfun(@isstruct, instruments))
    error('labckf:input', '%s', advice);
end
for instrument = fieldnames(instruments).'
    for name = fieldnames(instruments.(instrument{1})).'
        handle = instruments.(instrument{1}).(name{1});
        if ~isa(handle, 'function_handle')
            error('labckf:input', '%s', advice);
        end
        handles([instrument{1} '.' name{1}]) = handle;
    end
end
end

function value = as_chars(value)
if isa(value, 'string')
    value = convertStringsToChars(value);
end
end

function name = name_of(handle)
name = func2str(handle);
longest = 40;
if numel(name) > longest
    name = [name(1:longest) '...'];
end
end

function file = path_of(name, value, folder)
% A result stands for its run, and numbers go in a file.
if ischar(value)
    file = value;
    return
elseif isstruct(value) && isfield(value, 'folder') && ~isempty(value.folder)
    file = value.folder;
    return
elseif isstruct(value) && isfield(value, 'points')
    arrays = struct('constellation', value.points);
    for part = {'labels', 'probabilities'}
        if isfield(value, part{1}) && ~isempty(value.(part{1}))
            arrays.(part{1}) = value.(part{1});
        end
    end
elseif isnumeric(value) || islogical(value)
    arrays = struct(name, double(value));
else
    error('labckf:input', '%s cannot be a %s. Give a path, a result or numbers.', name, class(value));
end
file = fullfile(folder, [name '.mat']);
save(file, '-struct', 'arrays', '-v6');
end
