function message = read_message(file)
% The bytes of a message from the engine. See docs/reference/engine.md.
header_bytes = fread(file, 1, 'uint32');
header = jsondecode(native2unicode(fread(file, [1, header_bytes], '*uint8'), 'UTF-8'));
message = struct('type', header.type, 'fields', header.fields, 'arrays', struct());
precisions = struct('uint16', 'uint16', 'uint32', 'uint32', 'float32', 'single', 'float64', 'double', ...
    'complex64', 'single', 'complex128', 'double');
for k = 1:numel(header.arrays)
    heading = header.arrays(k);
    is_complex = strncmp(heading.type, 'complex', 7);
    values = fread(file, prod(heading.shape) * (1 + is_complex), precisions.(heading.type));
    if is_complex
        values = complex(values(1:2:end), values(2:2:end));
    end
    % The engine's rows are our columns.
    message.arrays.(heading.name) = reshape(values, [flipud(heading.shape(:)).', 1, 1]);
end
end
