classdef Engine < handle
    % The child process that does one piece of work. If MATLAB dies, it stops and makes its bench safe.
    % Each message is a file in a private folder, since MATLAB cannot read a pipe.

    properties (SetAccess = private)
        folder
    end

    properties (Access = private)
        has_ended = []
        handles
        has_answered = false
        shows_progress = true
        last_line = ''
        sent = 0
        received = 0
    end

    methods
        function self = Engine()
            self.folder = tempname();
            mkdir(self.folder);
        end

        function start(self, handles, shows_progress)
            self.handles = handles;
            self.shows_progress = shows_progress;
            self.has_ended = labckf.internal.launch(self.folder);
        end

        function send(self, type, fields, value)
            self.sent = self.sent + 1;
            name = sprintf('to-engine-%d', self.sent);
            file = self.create(name);
            closing = onCleanup(@() fclose(file));
            labckf.internal.write_message(file, type, fields, value);
            clear closing
            fclose(self.create([name '.ready']));
        end

        function answer(self, call)
            [reply, value] = labckf.internal.answer(self.handles(call.fields.seam), call);
            self.send('reply', reply, value);
        end

        function message = next(self)
            % Waits for a call, or for the last message: a result or an error.
            while true
                message = self.receive();
                switch message.type
                    case 'say'
                        fprintf('%s\n', message.fields.text);
                    case 'progress'
                        self.show(message.fields);
                    case 'call'
                        return
                    case {'result', 'error'}
                        self.has_answered = true;
                        return
                end
            end
        end

        function close(self)
            % Stops any work, and returns once the run is saved and the bench is safe.
            if ~isempty(self.has_ended)
                if ~self.has_answered
                    self.send('stop', struct(), []);
                end
                while ~self.has_answered
                    message = self.next();
                    if strcmp(message.type, 'call') && message.fields.is_safe_state
                        self.answer(message);
                    elseif strcmp(message.type, 'error')
                        fprintf('%s\n', labckf.internal.error_text(message.fields));
                    end
                end
                while ~feval(self.has_ended)
                    pause(0.01);
                end
            end
            if exist('OCTAVE_VERSION', 'builtin')
                confirm_recursive_rmdir(false, 'local');
            end
            [~] = rmdir(self.folder, 's');
        end
    end

    methods (Access = private)
        function file = create(self, name)
            [file, reason] = fopen(fullfile(self.folder, name), 'w', 'ieee-le');
            if file < 0
                error('labckf:storage', 'Cannot write in %s: %s', self.folder, reason);
            end
        end

        function message = receive(self)
            name = fullfile(self.folder, sprintf('from-engine-%d', self.received + 1));
            while true
                % Asked first, since the engine may answer and end at once.
                was_gone = feval(self.has_ended);
                file = fopen(name, 'r', 'ieee-le');
                if file >= 0
                    break
                elseif was_gone && ~isfile(name)
                    message = self.death();
                    return
                end
                pause(0.002);
            end
            closing = onCleanup(@() fclose(file));
            message = labckf.internal.read_message(file);
            self.received = self.received + 1;
            clear closing
            remove(name);
        end

        function message = death(self)
            log_file = fullfile(self.folder, 'log');
            said = '';
            if isfile(log_file)
                said = strtrim(fileread(log_file));
            end
            text = ['The engine ended without an answer. Its guardian makes any bench safe. ' ...
                'If it never started, set LABCKF_ENGINE to the path of the labckf program. ' said];
            message = struct('type', 'error', 'fields', struct('kind', 'defect', 'text', text));
        end

        function show(self, progress)
            % A line for each tenth of a stage.
            tenths = floor(10 * progress.fraction);
            key = sprintf('%s %d', progress.stage, tenths);
            if self.shows_progress && tenths > 0 && ~strcmp(key, self.last_line)
                words = regexprep([progress.stage ': ' progress.text], ': $', '');
                fprintf('%3d%% %s\n', floor(100 * progress.fraction), words);
                self.last_line = key;
            end
        end
    end
end

function remove(name)
% A file that a virus scanner holds goes later, with its folder.
if exist('OCTAVE_VERSION', 'builtin')
    [~] = unlink(name);
else
    recycling = recycle('off');
    warnings = warning('off', 'all');
    delete(name);
    warning(warnings);
    recycle(recycling);
end
end
