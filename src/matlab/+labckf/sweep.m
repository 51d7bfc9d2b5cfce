function result = sweep(varargin)
%SWEEP Runs the missing cells of a sweep file, as the command labckf sweep does on this PC.
%   RESULT = LABCKF.SWEEP(FILE, NAME, VALUE, ...) gives the sweep's folder and its results.
%
%   See also LABCKF.TRAIN.
result = labckf.internal.carry_out('sweep', varargin);
end
