% Trains 16 points through an amplifier that turns the outer ones. Put the folder that holds +labckf on the path.
noise = @(x) sqrt(0.02 / 2) * complex(randn(size(x)), randn(size(x)));
amplifier = @(sent, points) sent .* exp(0.3i * (abs(sent) .^ 2 - 1)) + noise(sent);

result = labckf.train('channel', amplifier, 'order', 16, 'iterations', 30, 'runs', 3, 'symbols', 20000);
disp(result.text)
plot(result.points, 'o')
axis equal
