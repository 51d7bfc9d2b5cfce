function result = train(varargin)
%TRAIN Trains and tests a constellation, as the command labckf train does.
%   RESULT = LABCKF.TRAIN(NAME, VALUE, ...) takes the command's options, with _ for -.
%   RESULT = LABCKF.TRAIN(EXPERIMENT, NAME, VALUE, ...) starts from an experiment file.
%
%   With 'channel', @link, RECEIVED = link(SENT, POINTS) is the channel. Each column is a frame.
%   'loss', 'recovery', 'receiver', 'play' and 'capture' may be function handles too.
%   'instruments' holds setters and readers for a bench, such as instruments.bias.i_v = @set_bias.
%   'settings' is a struct of an experiment file's tables, 'timeout_s' is the longest that one call may take,
%   and 'progress', false hides the progress.
%
%   RESULT has the fields points, labels, probabilities, results, folder and text.
%
%   Example:
%       link = @(sent, points) sent + 0.2 * complex(randn(size(sent)), randn(size(sent)));
%       result = labckf.train('channel', link, 'order', 16);
%       plot(result.points, 'o')
result = labckf.internal.carry_out('train', varargin);
end
