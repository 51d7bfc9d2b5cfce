using System.Diagnostics;

namespace LabCkf.Cli.Tests;

/// <summary>Runs a few lines of Python or Octave in a folder, and returns what they print.</summary>
internal static class PeerScript
{
    /// <summary>Imports, and save73, which lays a file out as MATLAB's save -v7.3 does.</summary>
    public const string Preamble = """
        import numpy as np, scipy.io as sio, h5py
        def put73(group, name, value, **options):
            if isinstance(value, dict):
                fields = group.create_group(name)
                fields.attrs['MATLAB_class'] = np.bytes_('struct')
                return [put73(fields, *field, **options) for field in value.items()]
            a = np.atleast_2d(value).T
            kind = {'float64': 'double', 'complex128': 'double', 'float32': 'single', 'bool': 'logical', 'uint16': 'char'}.get(a.dtype.name, a.dtype.name)
            if a.dtype.kind == 'c':
                a = np.ascontiguousarray(a).view([('real', 'f8'), ('imag', 'f8')])
            group.create_dataset(name, data=a.astype('u1') if kind == 'logical' else a, **options).attrs['MATLAB_class'] = np.bytes_(kind)
        def head73(path):
            with open(path, 'r+b') as f:
                f.write(b'MATLAB 7.3 MAT-file'.ljust(116) + bytes(8) + b'\x00\x02IM')
        def save73(path, variables, **options):
            with h5py.File(path, 'w', userblock_size=512) as f:
                [put73(f, *variable, **options) for variable in variables.items()]
            head73(path)

        """;

    public static string Python(TempFolder folder, string script) => Run(folder, Peers.Python, "-c", script);

    public static string Octave(TempFolder folder, string script) =>
        Run(folder, "octave", "--norc", "--no-history", "--eval", script);

    private static string Run(TempFolder folder, string program, params string[] arguments)
    {
        using Process peer = Process.Start(
            new ProcessStartInfo(program, arguments)
            {
                WorkingDirectory = folder.Root,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );
        Task<string> error = peer.StandardError.ReadToEndAsync();
        string output = peer.StandardOutput.ReadToEnd();
        peer.WaitForExit();
        Assert.True(peer.ExitCode == 0, output + error.Result);
        return output;
    }
}
