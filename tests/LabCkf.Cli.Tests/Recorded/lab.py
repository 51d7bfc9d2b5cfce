"""A lab that shares no code with LabCkf: an optical link, a scope's file formats and a rate, in NumPy.

lab.py capture EXPORT OUT SNR_DB    plays an exported waveform and saves one acquisition in each format
lab.py symbols OUT                  saves one record of 16-QAM in each layout, and prints its rates
"""

import json
import struct
import sys
from pathlib import Path

import numpy as np
from scipy.io import savemat
from scipy.signal import resample
from scipy.special import logsumexp

SCOPE_HZ = 80e9
VOLTS_PER_CODE = 0.004
rng = np.random.default_rng(9)


def noise(count, variance):
    return np.sqrt(variance / 2) * (rng.standard_normal(count) + 1j * rng.standard_normal(count))


def link(export, snr_db, loops):
    """8-bit codes of I and Q, with 100 kHz of linewidth and a 150 MHz offset, starting anywhere in the loop."""
    play = json.loads((export / "waveform.json").read_text())["play"]
    loop = np.loadtxt(export / "waveform.csv", delimiter=",", skiprows=1) @ [1, 1j]
    loop = resample(loop, round(len(loop) * SCOPE_HZ / play["sample_rate_hz"]))
    count = int(loops * play["least_capture_s"] * SCOPE_HZ)
    field = loop[(np.arange(count) + 12345) % len(loop)] / np.sqrt(np.mean(abs(loop) ** 2))
    phase = np.cumsum(rng.standard_normal(count)) * np.sqrt(
        2 * np.pi * 100e3 / SCOPE_HZ
    ) + 2 * np.pi * 150e6 / SCOPE_HZ * np.arange(count)
    field = field * np.exp(1j * phase) + noise(count, SCOPE_HZ / play["symbol_rate_baud"] / 10 ** (snr_db / 10))
    return [np.clip(np.round(35 * part), -128, 127) for part in (field.real, field.imag)]


def trc(codes, order, dtype, segments=1):
    scale = 256 if dtype == "i2" else 1
    samples = (codes * scale).astype(order + dtype).tobytes()
    triggers = bytes(16 * segments) if segments > 1 else b""
    descriptor = bytearray(346)
    for offset, kind, *values in [
        (0, "16s16s", b"WAVEDESC", b"LECROY_2_3"),
        (32, "hhi", scale > 1, order == "<", 346),
        (48, "i", len(triggers)),
        (60, "i", len(samples)),
        (116, "i", len(codes)),
        (144, "i", segments),
        (156, "ffff", VOLTS_PER_CODE / scale, 0.0, 126 * scale, -127 * scale),
        (176, "fd", 1 / SCOPE_HZ, -1e-6),
    ]:
        struct.pack_into(order + kind, descriptor, offset, *values)
    body = bytes(descriptor) + triggers + samples
    return b"#9%09d" % len(body) + body


def keysight(waveforms):
    body = b""
    for label, segment, codes in waveforms:
        volts = (codes * VOLTS_PER_CODE).astype("<f4").tobytes()
        body += struct.pack(
            "<5if3d2i16s16s24s16sdI",
            140,
            1,
            1,
            len(codes),
            1,
            2e-6,
            -1e-6,
            1 / SCOPE_HZ,
            -1e-6,
            2,
            1,
            b"",
            b"",
            b"UXR:1",
            label,
            0,
            segment,
        )
        body += struct.pack("<ihhi", 12, 1, 4, len(volts)) + volts
    return b"AG10" + struct.pack("<ii", 12 + len(body), len(waveforms)) + body


def table(path, header, row, *columns, encoding="ascii", convert=str):
    lines = header + [row % values for values in zip(*columns)]
    path.write_bytes(convert("\r\n".join(lines) + "\r\n").encode(encoding))


def capture(export, out, snr_db):
    long_i, long_q = link(export, snr_db, loops=3.05)
    count = int(len(long_i) / 3.02)
    i, q = long_i[:count], long_q[:count]
    vi, vq, t = i * VOLTS_PER_CODE, q * VOLTS_PER_CODE, np.arange(count) / SCOPE_HZ - 1e-6
    dark = np.round(rng.standard_normal(count))
    for number, codes, long in ((1, i, long_i), (2, q, long_q)):
        (out / f"C{number}.trc").write_bytes(trc(codes, "<", "i2"))
        (out / f"C{number}-bytes.trc").write_bytes(trc(codes, ">", "i1"))
        (out / f"C{number}-sequence.trc").write_bytes(trc(long[: 2 * count], "<", "i2", segments=2))
        (out / f"C{number}-later.trc").write_bytes(trc(long[count : 2 * count], "<", "i2"))
        lecroy = [
            "LECROYWM830Zi,1,Waveform",
            f"Segments,1,SegmentSize,{count}",
            "Segment,TrigTime,TimeSinceSegment1",
            "#1,01-Jan-2026 10:00:00,0",
            "Time,Ampl",
        ]
        table(out / f"C{number}.csv", lecroy, "%.5e,%.4f", t, codes * VOLTS_PER_CODE)
    (out / "dark.trc").write_bytes(trc(dark, "<", "i2"))
    for name, waveforms in {
        "scope": [(b"1", 0, i), (b"2", 0, q)],
        "long": [(b"1", 0, long_i), (b"2", 0, long_q)],
        "segments": [
            (label, 1 + n, long[n * count : (n + 1) * count])
            for label, long in ((b"1", long_i), (b"2", long_q))
            for n in range(2)
        ],
        "three": [(b"1", 0, i), (b"2", 0, dark), (b"3", 0, q)],
        "diverse": [(b"1", 0, i), (b"2", 0, q), (b"3", 0, dark), (b"4", 0, dark[::-1])],
        "short": [(b"1", 0, i[: count // 2]), (b"2", 0, q[: count // 2])],
        "clipped": [(b"1", 0, np.clip(i, -45, 45)), (b"2", 0, np.clip(q, -45, 45))],
        "zeros": [(b"1", 0, 0 * i), (b"2", 0, 0 * q)],
        "noise": [
            (b"1", 0, np.round(20 * rng.standard_normal(count))),
            (b"2", 0, np.round(20 * rng.standard_normal(count))),
        ],
        "gap": [
            (b"1", 0, np.delete(long_i, slice(count // 2, count // 2 + 7))[:count]),
            (b"2", 0, np.delete(long_q, slice(count // 2, count // 2 + 7))[:count]),
        ],
    }.items():
        (out / f"{name}.bin").write_bytes(keysight(waveforms))

    table(
        out / "infiniivision.csv",
        ["x-axis,1,2", "second,Volt,Volt", "-1.0000125E-06,,"],
        "%+.7E,%+.4E,%+.4E",
        t,
        vi,
        vq,
    )
    table(
        out / "infiniium.csv",
        [",Channel 1,Channel 2", "Revision:,0,0", f"Points:,{count},{count}", "XInc:,1.25E-11,1.25E-11", "Data:"],
        ",%.4f,%.4f",
        vi,
        vq,
    )
    table(
        out / "tektronix.csv",
        ["Model,MSO64", "", "Sample Interval,1.25e-11", f"Record Length,{count}", "", "TIME,CH1,CH2"],
        "%.8e,%.4f,%.4f",
        t,
        vi,
        vq,
    )
    notes = [f'"Record Length",{count},"Points"', '"Sample Interval",1.25e-11,s', '"Trigger Point",500,"Samples"'] + [
        ",,"
    ] * count
    table(out / "side-notes.csv", [], "%s,%.8e,%.4f,,%s,%.8e,%.4f", notes, t, vi, notes, t, vq)
    table(
        out / "rigol.csv",
        ["X,CH1,CH2,Start,Increment,", "Sequence,Volt,Volt,-1e-06,1.25e-11"],
        "%d,%.4f,%.4f,",
        range(count),
        vi,
        vq,
    )
    table(
        out / "excel.csv",
        ["Zeit (ns);I (mV);Q (mV)"],
        "%.4f;%.1f;%.1f",
        1e9 * t,
        1e3 * vi,
        1e3 * vq,
        encoding="utf-16",
        convert=lambda text: text.replace(".", ","),
    )
    np.savetxt(out / "bare.txt", np.c_[vi, vq], "%.4f")
    np.savez(out / "capture.npz", field=vi + 1j * vq, sample_rate_hz=SCOPE_HZ)
    fibre = np.exp(1j * np.pi * 1.36 * 1550e-9**2 / 299792458 * np.fft.fftfreq(count, 1 / SCOPE_HZ) ** 2)  # 1360 ps/nm
    np.savez(out / "fibre.npz", field=np.fft.ifft(np.fft.fft(vi + 1j * vq) * fibre), fs=SCOPE_HZ)
    savemat(out / "capture.mat", {"data": np.c_[t, vi, vq]})


def symbols(out):
    levels, gray = np.array([-3, -1, 1, 3]), np.array([0, 1, 3, 2])
    points, labels = (levels[:, None] + 1j * levels).ravel(), (4 * gray[:, None] + gray).ravel()
    index = rng.integers(16, size=4000)
    tx = points[index]
    rx = np.round(0.03 * np.exp(2j) * (tx + noise(len(tx), 1)), 6)
    (out / "points.csv").write_text(
        "i,q,bits\n" + "".join(f"{p.real},{p.imag},{label:04b}\n" for p, label in zip(points, labels))
    )
    np.savez_compressed(out / "both.npz", rx=rx, tx=tx, points=points, snr_db=10)
    np.savez(out / "unnamed.npz", tx, rx)
    np.savez(out / "several.npz", a=tx, b=rx, c=rx[::-1])
    savemat(out / "both.mat", {"data": {"txSymbols": tx, "rxSymbols": rx[:, None]}})
    savemat(out / "indices.mat", {"tx_index": index + 1.0, "rx": rx})
    savemat(out / "hinted.mat", {"Srx": rx, "Stx": tx, "taps": np.ones(2000)})
    savemat(out / "structs.mat", {"rx": {"sig": rx}, "tx": {"sig": tx}})
    tx_y = tx[::-1]
    rx_y = tx_y + noise(len(tx), 3)
    savemat(out / "dual.mat", {"tx": np.c_[tx, tx_y], "rx": np.c_[rx, rx_y]})
    np.savez(out / "dual-crossed.npz", tx=[tx, tx_y], rx=[rx_y, rx])
    np.savez(out / "dual-singular.npz", tx=[tx, tx_y], rx=[rx, rx])
    np.savez(out / "dual-unlike.npz", tx=[tx, tx_y.real + 2j * tx_y.imag], rx=[rx, rx_y.real + 2j * rx_y.imag])
    np.savez(out / "dual-apart.npz", ax=tx, ay=tx_y, bx=rx, by=rx_y)
    np.save(out / "dual-tx.npy", np.c_[tx, tx_y].view(float))
    np.save(out / "dual-rx.npy", np.c_[rx, rx_y].view(float).T)
    np.savetxt(out / "dual-rx.csv", np.c_[rx, rx_y].view(float), "%.6f", ",", header="xi,xq,yi,yq", comments="")
    np.savez(out / "dual-rows.npz", tx=[index[::-1], index], rx=[rx[::-1] + 0.01, rx])
    np.savez(out / "crossed.npz", tx=np.c_[tx, tx[::-1]], rx=np.c_[rx[::-1], rx])
    qammod = [
        -3 + 3j,
        -3 + 1j,
        -3 - 3j,
        -3 - 1j,
        -1 + 3j,
        -1 + 1j,
        -1 - 3j,
        -1 - 1j,
        3 + 3j,
        3 + 1j,
        3 - 3j,
        3 - 1j,
        1 + 3j,
        1 + 1j,
        1 - 3j,
        1 - 1j,
    ]
    np.savez(out / "qammod.npz", tx=[qammod.index(x) for x in tx], rx=rx)
    np.savez(out / "qammod-bin.npz", tx=index ^ 3, rx=rx)
    np.savez(out / "labels.npz", tx=labels[index] + 1, rx=rx)
    np.savez(out / "qammod-late.npz", tx=[qammod.index(x) for x in tx], rx=np.roll(rx, 3))
    np.save(out / "index.npy", index)
    np.save(out / "tx.npy", np.c_[tx.real, tx.imag])
    np.save(out / "rx.npy", np.array([rx.real, rx.imag]))
    np.savetxt(out / "tx.txt", tx / np.sqrt(10), "%.4f%+.4fi")
    np.savetxt(out / "rx.txt", rx)
    np.savetxt(
        out / "named.csv",
        np.c_[rx.imag, rx.real, tx.real, tx.imag],
        "%.6f",
        ",",
        header="rx_q,rx_i,tx_i,tx_q",
        comments="",
    )
    np.savetxt(out / "bare.csv", np.c_[np.arange(len(tx)), tx.real, tx.imag, rx.real, rx.imag], "%.6f", ",")

    named = (out / "named.csv").read_text().split("\n")
    (out / "units.csv").write_text("\n".join([named[0], "V,V,V,V", *named[1:]]))
    (out / "broken.csv").write_text("\n".join([*named[:9], "0.1,0.1,n/a,1", *named[10:]]))
    np.savetxt(out / "xy.csv", np.c_[tx.real, tx.imag], "%d", ",", header="x,y", comments="")
    np.savez(out / "half.npz", tx_q=tx.imag, rx=rx)
    np.savez(out / "looped.npz", tx=np.tile(tx, 2), rx=np.tile(rx, 2))

    def bits(agrees, rx=rx):
        y = rx / (np.vdot(tx, rx) / np.vdot(tx, tx))
        metric = -(abs(y[:, None] - points) ** 2) / np.mean(abs(y - tx) ** 2)
        return np.mean(logsumexp(metric, axis=1) - logsumexp(np.where(agrees, metric, -np.inf), axis=1)) / np.log(2)

    differing = labels[index][:, None] ^ labels
    gmi = 4 - sum(bits((differing >> bit) & 1 == 0) for bit in range(4))
    print(json.dumps({"mi": 4 - bits(differing == 0), "gmi": gmi, "mi_y": 4 - bits(differing == 0, rx_y[::-1])}))


if sys.argv[1] == "capture":
    capture(Path(sys.argv[2]), Path(sys.argv[3]), float(sys.argv[4]))
else:
    symbols(Path(sys.argv[2]))
