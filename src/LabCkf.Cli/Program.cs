using LabCkf.Cli;

AddressSpace.ShareMallocArenas();
var terminal = Terminal.ForConsole();
AppDomain.CurrentDomain.UnhandledException += (_, crash) =>
    CommandLine.ExitIfOutOfMemory(crash.ExceptionObject, terminal);
using var interrupt = new Interrupt(terminal);
int exitCode = await CommandLine.RunAsync(args, terminal, interrupt.Token);
await terminal.DrainAsync(interrupt.Token);
return exitCode;
