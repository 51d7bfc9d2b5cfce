function write_message(file, type, fields, value)
% The bytes of a message to the engine, with at most one array. See docs/reference/engine.md.
header = struct('type', type, 'fields', fields);
header.arrays = {};
numbers = full(value(:).');
precision = 'single';
element = 'float32';
if ~isreal(value)
    numbers = [real(numbers); imag(numbers)];
    element = 'complex64';
elseif isscalar(value)
    precision = 'double';
    element = 'float64';
end
if ~isempty(value)
    header.arrays = {struct('name', 'value', 'type', element, 'shape', fliplr(size(value)))};
end
text = unicode2native(jsonencode(header), 'UTF-8');
fwrite(file, numel(text), 'uint32');
fwrite(file, text, 'uint8');
% Without the cast, fwrite would turn an infinite value into the largest finite one.
fwrite(file, cast(numbers, precision), precision);
end
