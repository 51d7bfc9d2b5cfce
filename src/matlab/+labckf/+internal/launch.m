function has_ended = launch(folder)
% Starts the engine in the background. has_ended() tells whether its process has gone.
is_octave = exist('OCTAVE_VERSION', 'builtin') ~= 0;
if is_octave
    caller = getpid();
else
    caller = feature('getpid');
end
program = find_program();
ended = fullfile(folder, 'ended');
log_file = fullfile(folder, 'log');
has_ended = @() isfile(ended);
if ispc && ~is_octave
    % Unlike system, this opens no window and involves no shell.
    start = System.Diagnostics.ProcessStartInfo(program, sprintf('engine --caller %d --folder "%s"', caller, folder));
    start.UseShellExecute = false;
    start.CreateNoWindow = true;
    start.WorkingDirectory = pwd;
    try
        process = System.Diagnostics.Process.Start(start);
    catch
        error('labckf:defect', 'The engine %s cannot be started. Set LABCKF_ENGINE to the path of labckf.exe.', program);
    end
    has_ended = @() process.HasExited;
elseif ispc
    command = sprintf('"%s" engine --caller %d --folder "%s" >"%s" 2>&1', program, caller, folder, log_file);
    system(sprintf('cmd /s /c "%s & type nul >"%s""', command, ended), false, 'async');
else
    % A script, since MATLAB's system uses the user's own shell, which may be csh.
    script = fullfile(folder, 'start.sh');
    file = fopen(script, 'w');
    fprintf(file, '(%s engine --caller %d --folder %s; : >%s) </dev/null >%s 2>&1 &\n', ...
        quoted(program), caller, quoted(folder), quoted(ended), quoted(log_file));
    fclose(file);
    if system(['/bin/sh ' quoted(script)]) ~= 0
        error('labckf:defect', 'The engine %s cannot be started, since /bin/sh failed.', program);
    end
end
end

function program = find_program()
% In a self-contained build, this package lies in the folder matlab beside the program.
name = 'labckf';
if ispc
    name = 'labckf.exe';
end
beside = fullfile(fileparts(fileparts(fileparts(fileparts(mfilename('fullpath'))))), name);
program = getenv('LABCKF_ENGINE');
if isempty(program) && isfile(beside)
    program = beside;
elseif isempty(program)
    program = name;
end
end

function text = quoted(text)
text = ['''' strrep(text, '''', '''\''''') ''''];
end
