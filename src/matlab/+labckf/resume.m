function result = resume(varargin)
%RESUME Carries on with a run that has stopped, or trains it for more 'iterations'.
%   RESULT = LABCKF.RESUME(FOLDER, NAME, VALUE, ...) must be given the run's function handles again.
%
%   See also LABCKF.TRAIN.
result = labckf.internal.carry_out('resume', varargin);
end
