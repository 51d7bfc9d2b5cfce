function result = evaluate(varargin)
%EVALUATE Scores a constellation, as the command labckf evaluate does.
%   RESULT = LABCKF.EVALUATE(CONSTELLATION, NAME, VALUE, ...) scores 'qam', 'ps-qam', 'ipm', a result, a run's
%   folder, a file or a vector of points.
%
%   See also LABCKF.TRAIN.
result = labckf.internal.carry_out('evaluate', varargin);
end
