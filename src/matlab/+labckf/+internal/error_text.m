function text = error_text(fields)
% What an error message of the engine says, with the way to carry on.
text = fields.text;
if isfield(fields, 'folder')
    text = sprintf( ...
        '%s The run is saved up to its last checkpoint. Carry on with labckf.resume(''%s''), and any functions.', ...
        text, strrep(fields.folder, '''', ''''''));
end
if isfield(fields, 'beyond_reach')
    text = [text ' ' fields.beyond_reach];
end
end
