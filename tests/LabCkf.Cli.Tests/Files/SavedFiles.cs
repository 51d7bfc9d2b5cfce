namespace LabCkf.Cli.Tests;

/// <summary>
/// Eight points and their labels in every way that NumPy, SciPy and h5py save them, with faulty files beside them. Made
/// on first use.
/// </summary>
public sealed class SavedFiles : IDisposable
{
    private const string Script = """
        import io, os, pickle, struct, zipfile, zlib
        c = np.array([1.5+.25j, -1+2j, -.5-1.5j, -1j, 3, 2+2j, -3-1j, .5j])
        X, L = np.c_[c.real, c.imag], np.array([5, 0, 3, 6, 1, 7, 2, 4])
        B = L[:, None] >> np.array([2, 1, 0]) & 1
        words = [format(label, '03b') for label in L]
        other = np.arange(8)[::-1]

        np.save('complex', c * 2.0**-600); np.save('wide', X.T.astype('f4')); np.save('ints', L); np.save('words', words); np.save('flags', B.T == 1)
        np.save('with-labels', np.c_[X, L + 1])
        np.savez('plain', points=c, mapping=L, index=np.arange(8), snr=15)
        np.savez_compressed('packed', I=c.real, Q=c.imag, bits=B, same=L + 1)
        sio.savemat('plain.mat', {'X': 8 * X, 'L': B * 1.0})
        sio.savemat('packed.mat', {'s': {'points': c, 'names': words}, 'noise': np.ones(5000), 'cell': np.array([1, 'a'], object)}, do_compression=True)
        sio.savemat('nested.mat', {'s': {'in': {'x': c.real, 'y': c.imag}, 'names': words}, 'i': other * 2})
        sio.savemat('labels.mat', {'best': L + 1.0, 'best_bits': B})
        sio.savemat('several.mat', {'a': c[::-1], 'b': X, 'gray': other, 'ours': L, 're': c.real, 'other': c.imag})
        save73('plain73.mat', {'X': X, 'L': B == 1})
        save73('packed73.mat', {'s': {'points': c, 'words': np.array([list(map(ord, word)) for word in words], 'u2')}}, compression='gzip')
        save73('blank73.mat', {'X': X, 'words': np.zeros((8, 0), 'u2')})
        def cell(*items):
            cells = np.empty(len(items), object)
            for n, item in enumerate(items): cells[n] = item
            return cells
        def structs(fields, rows): return np.array(list(rows), [(field, object) for field in fields.split()])
        sio.savemat('sorted.mat', {'X': c, 'idx': L + 1})
        sio.savemat('counting.mat', {'X': c, 'SymbolMapping': np.arange(8)})
        sio.savemat('short-labels.mat', {'X': c, 'labels': np.arange(4)})
        sio.savemat('shaped.mat', {'X': c, 'gains': abs(c), 'w': np.arange(1, 9) / 36})
        sio.savemat('differing.mat', {'X': c, 'labels': L, 'bits': B[::-1]})
        sio.savemat('cells.mat', {'X': c, 'labels': cell(*words), 'past': cell(-c, 2 * c)}, do_compression=True)
        sio.savemat('cell-rows.mat', {'X': cell(*c), 'L': cell(*B), 'sets': cell('a', cell(1, 2))})
        sio.savemat('results.mat', {'res': structs('X L', [(-c, other), (c, L)])}, do_compression=True)
        sio.savemat('records.mat', {'pts': structs('i q label', zip(c.real, c.imag, words))})
        sio.savemat('two.mat', {'a': {'X': -c, 'L': other}, 'b': {'X': c, 'L': L}})
        sio.savemat('beside.mat', {'X': c, 'L': L, 'rx': np.arange(1000) * 1j})
        ring = np.exp(1j * np.arange(2048))
        sio.savemat('1024.mat', {'X': ring[:1024], 'L': cell(*[format(1023 - n, '010b') for n in range(1024)])})
        sio.savemat('2048.mat', {'X': ring, 'snr': 30})
        sio.savemat('polar.mat', {'r': abs(c), 'theta': np.angle(c)})
        np.save('pam', np.c_[np.arange(-7, 8, 2), np.arange(1, 9) / 36])
        save73('cell73.mat', {'X': X})
        with h5py.File('cell73.mat', 'r+') as f: f.create_dataset('labels', (1, 8), h5py.ref_dtype)
        np.savetxt('points.txt', X); np.savetxt('bits.txt', B); np.savetxt('row.csv', [L + 1], '%d', ',')

        pickle.dump(c, open('pickle.dat', 'wb')); pickle.dump(c, open('old.dat', 'wb'), 0)
        np.save('objects', np.array({'c': c})); np.savez('objects', c=np.array({'c': c}), snr=1)
        four = np.random.default_rng(1).normal(size=(16, 4))
        np.save('four', four); np.save('dual', four.view(complex).T); sio.savemat('four.mat', {'X': four, 'L': np.arange(16)[:, None] >> np.arange(4) & 1})
        np.save('four-large', np.tile(four, (256, 1))); np.savetxt('four.txt', four)
        sio.savemat('twice.mat', {'X': X, 'L': B[[0, 1, 2, 3, 4, 5, 6, 0]], 'shuffle': other})
        sio.savemat('v4.mat', {'X': X}, format='4')
        np.save('nan', np.where(L == 3, np.nan, c)); np.save('real', c.real); np.save('records', np.zeros(8, 'f8,f8'))
        h5py.File('bare.h5', 'w').create_dataset('X', data=X).file.close()
        for name, member in ('sheet.xlsx', '[Content_Types].xml'), ('model.pt', 'model/data.pkl'):
            with zipfile.ZipFile(name, 'w') as z: z.writestr(member, '')

        def npy_head(shape):
            head = io.BytesIO(); np.lib.format.write_array_header_1_0(head, {'descr': '<c16', 'fortran_order': False, 'shape': shape}); return head.getvalue()
        zeros = bytes(1 << 25)
        open('lying.npy', 'wb').write(npy_head((1 << 40,)) + c.tobytes())
        open('overflowing.npy', 'wb').write(npy_head((1 << 32, 1 << 32)))
        for name, shape in ('bomb.npz', (1 << 21,)), ('lying.npz', (8,)):
            with zipfile.ZipFile(name, 'w', zipfile.ZIP_DEFLATED) as z: z.writestr('c.npy', npy_head(shape) + zeros)
        with zipfile.ZipFile('crowded.npz', 'w') as z: [z.writestr('%05d.npy' % n * 9, '') for n in range(12000)]
        def mat(name, rows, stated, values):
            body = struct.pack('<4I2I2i2I8s2I', 6, 8, 6, 0, 5, 8, rows, 2, 1, 1, b'X', 9, stated)
            packed = zlib.compress(struct.pack('<2I', 14, len(body) + stated) + body + values)
            open(name, 'wb').write(open('plain.mat', 'rb').read(128) + struct.pack('<2I', 15, len(packed)) + packed)
        mat('bomb.mat', 1 << 21, len(zeros), zeros); mat('lying.mat', 1 << 26, 1 << 30, b''); mat('overlong.mat', 8, 128, X.tobytes() + zeros)
        with h5py.File('bomb73.mat', 'w', userblock_size=512) as f: f.create_dataset('X', (2, 1 << 40), 'f8', chunks=(2, 8))
        with h5py.File('chunk73.mat', 'w', userblock_size=512) as f: f.create_dataset('X', (2, 8), 'f8', maxshape=(2, None), chunks=(2, 1 << 26))
        with h5py.File('lying73.mat', 'w', userblock_size=512) as f:
            f.create_dataset('X', (2, 8), 'f8', chunks=(2, 8), compression='gzip').id.write_direct_chunk((0, 0), zlib.compress(zeros))
        with h5py.File('loop73.mat', 'w', userblock_size=512) as f:
            f['a'] = h5py.SoftLink('/b'); f['b'] = h5py.SoftLink('/a')
            for name in 'cdefgh': f[name] = f
        X.T.copy().tofile('raw.bin')
        for name, version in ('link', 'earliest'), ('newlink', 'latest'):
            with h5py.File(name + '73.mat', 'w', userblock_size=512, libver=version) as f:
                f['X'] = h5py.ExternalLink(os.path.abspath('bare.h5'), 'X')
                f.update({'n%d' % n: n for n in range(20 if version == 'latest' else 0)})
        with h5py.File('stored73.mat', 'w', userblock_size=512) as f: f.create_dataset('X', (2, 8), 'f8', external=os.path.abspath('raw.bin'))
        [head73(name + '73.mat') for name in ('bomb', 'chunk', 'lying', 'loop', 'link', 'newlink', 'stored')]
        open('ragged.csv', 'w').write('1,' * 100000 + '\n' + '1,1\n' * 100000)
        open('long.csv', 'w').write('1,2\n' * 300000)
        """;

    private readonly Lazy<TempFolder> _folder = new(() =>
    {
        var folder = new TempFolder();
        PeerScript.Python(folder, PeerScript.Preamble + Script);
        return folder;
    });

    internal static Constellation Expected { get; } =
        new([1.5, 0.25, -1, 2, -0.5, -1.5, 0, -1, 3, 0, 2, 2, -3, -1, 0, 0.5], [5, 0, 3, 6, 1, 7, 2, 4]);

    public string this[string name] => _folder.Value[name];

    public void Dispose()
    {
        if (_folder.IsValueCreated)
        {
            _folder.Value.Dispose();
        }
    }
}
