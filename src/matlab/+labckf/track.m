function result = track(varargin)
%TRACK Keeps a constellation good while the link drifts, until Ctrl-C or a limit such as 'iterations'.
%   RESULT = LABCKF.TRACK(START, NAME, VALUE, ...)
%
%   See also LABCKF.TRAIN, LABCKF.EVALUATE.
result = labckf.internal.carry_out('track', varargin);
end
