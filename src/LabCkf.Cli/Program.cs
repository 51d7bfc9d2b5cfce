using LabCkf.Cli;

var terminal = Terminal.ForConsole();
using var interrupt = new Interrupt(terminal);
return await CommandLine.RunAsync(args, terminal, interrupt.Token);
