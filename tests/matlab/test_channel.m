function test_channel()
% A handle as the channel fails, is resumed, and its result goes through the other verbs.
randn('state', 1);
quiet = {'progress', false};
test = {'runs', 2, 'symbols', 5e4};
settings = struct('final_test', 'gaussian-only', 'ckf', struct('probe_pairs', 6, 'frame_symbols', 512));
options = [{'order', 16, 'iterations', 6, 'max_queries', 1e6, 'settings', settings, 'out', 'a rün'}, test, quiet];

failure = failure_of(@() labckf.train('channel', @flaky, options{:}));
assert(strcmp(failure.identifier, 'labckf:function'));
assert(contains_text(failure.message, 'channel function ''flaky'' raised an error in'));
assert(contains_text(failure.message, '100% dark'));
assert(contains_text(fileread(fullfile('a rün', 'events.jsonl')), 'no trigger'));
failure = failure_of(@() labckf.resume('a rün', 'channel', @(sent, points) sent.', quiet{:}));
assert(contains_text(failure.message, 'returned 16 x 512 values, not 512 x 16'));

trained = labckf.resume('a rün', 'channel', @awgn, quiet{:});
assert(trained.results.training.iterations == 6);
assert(isequal(size(trained.points), [16, 1]));
loaded = labckf.load(trained.folder);
assert(isequal(loaded.points, trained.points));

% 16-QAM carries 3.164 bit at 10 dB, by quadrature.
[i, q] = meshgrid([-3, -1, 1, 3]);
[high, low] = meshgrid([0, 1, 3, 2]);
qam = labckf.evaluate(complex(i(:), q(:)), 'labels', 4 * high(:) + low(:), 'channel', @awgn, 'rival', false, ...
    test{:}, quiet{:});
assert(abs(qam.results.gmi.mean - 3.164) < 0.02);

tracked = labckf.track(qam, 'channel', 'awgn', 'iterations', 1, 'rival', false, 'runs', 1, 'symbols', 2000, quiet{:});
assert(isequal(tracked.labels, qam.labels));

compared = labckf.compare({trained, 'a r*'}, 'out', 'both');
assert(compared.results.runs.rate.mean == trained.results.mi.mean);
assert(exist(fullfile(compared.folder, 'compare.html'), 'file') == 2);

failure = failure_of(@() labckf.train('ordr', 16));
assert(strcmp(failure.identifier, 'labckf:input') && contains_text(failure.message, 'Did you mean ''order'''));
end

function received = awgn(sent, points, info)
assert(size(points, 1) == 16 && isequal(sent(:, end), points(info.indices(:, end), end)));
received = sent + sqrt(0.05) * complex(randn(size(sent)), randn(size(sent)));
end

function received = flaky(sent, points, info)
persistent calls
calls = [calls, 1];
if numel(calls) == 2
    error('labckf:badShot', 'no trigger');
elseif numel(calls) == 4
    error('lab:dark', '100%% dark');
end
received = awgn(sent, points, info);
end

function failure = failure_of(work)
try
    work();
catch failure
    return
end
error('It did not fail.');
end

function found = contains_text(text, part)
found = ~isempty(strfind(text, part));
end
