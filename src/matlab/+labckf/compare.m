function result = compare(varargin)
%COMPARE Overlays runs, as the command labckf compare does.
%   RESULT = LABCKF.COMPARE({RUN1, RUN2, ...}, 'out', FOLDER) takes results or paths, which may hold wildcards.
%   RESULT.text has the tables, and RESULT.folder holds the page, the CSV and the figures.
%
%   See also LABCKF.TRAIN.
result = labckf.internal.carry_out('compare', varargin);
end
