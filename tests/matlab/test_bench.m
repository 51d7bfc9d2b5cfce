function test_bench()
% Handles play, capture, set and read, and LabCkf does the DSP and keeps the limits.
global desk %#ok<GVMIS>
randn('state', 1);
desk = struct('playing', [], 'biases', []);
bench = fullfile(fileparts(mfilename('fullpath')), '..', '..', 'examples', 'python', 'own.bench.toml');
instruments.bias = struct('i_v', @set_bias, 'loss_db', @() 0);

result = labckf.evaluate('qam', 'order', 4, 'bench', bench, 'play', @play, 'capture', @capture, ...
    'instruments', instruments, 'runs', 2, 'symbols', 4000, 'progress', false);

% 0.2 V at full scale, 12 dB of headroom, and a matched filter that passes half of the noise.
assert(abs(result.results.snr_db.mean - (20 * log10(0.2 / 0.012) - 12 + 3.01)) < 0.3);
assert(isequal(desk.biases, [0, 0.5, 1, 0.5, 0]));
end

function play(waveform, amplitude_vpp)
global desk %#ok<GVMIS>
desk.playing = waveform * amplitude_vpp / 2;
end

function volts = capture(samples)
global desk %#ok<GVMIS>
volts = desk.playing(mod(777 + (1:samples), size(desk.playing, 1)) + 1, :) + 0.012 * randn(samples, 2);
end

function set_bias(volts)
global desk %#ok<GVMIS>
desk.biases(end + 1) = volts;
end
