function result = load(source)
%LOAD Reads a run's folder, finished or not, or a file of points. Nothing is sent or changed.
%
%   See also LABCKF.TRAIN.
result = labckf.internal.carry_out('load', {source});
end
