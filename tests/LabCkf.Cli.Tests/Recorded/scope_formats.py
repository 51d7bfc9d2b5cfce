"""Saves two known channels in each scope's layout, from the makers' descriptions. Shares no code with LabCkf."""

import hashlib
import json
import struct
import tarfile
from pathlib import Path

import h5py
import numpy as np
from scipy.io import savemat

COUNT, INTERVAL, GAIN, OFFSET = 1200, 25e-12, 1 / 64, 0.25
codes = np.array([np.arange(COUNT) * step % 101 - 50 for step in (37, 59)])
volts = codes * GAIN + OFFSET


def laid(size, order, *fields):
    header = bytearray(size)
    for at, kind, *values in fields:
        struct.pack_into(order + kind, header, at, *values)
    return bytes(header)


def rigol(name, version, interval=INTERVAL):
    wide = version == b"RG03"
    body = b""
    for channel in volts:
        body += laid(140, "<", (0, "4i", 140, 1, 1, COUNT), (32, "d", interval), (48, "2i", 2, 1), (136, "I", 1))
        body += struct.pack("<ihhq" if wide else "<ihhi", 16 if wide else 12, 1, 4, 4 * COUNT)
        body += channel.astype("<f4").tobytes()
    Path(name).write_bytes(version + struct.pack("<qi" if wide else "<ii", len(body), 2) + body)


def old_lecroy(name, order, channel, template=b"LECROY_1_0"):
    header = laid(
        320,
        order,
        (0, "16s16s", b"WAVEDESC", template),
        (32, "hh5i", 1, order == "<", 320, 0, 32, 2 * COUNT, 0),
        (92, "i", COUNT),
        (108, "i", 2),
        (120, "ffhhhf", GAIN / 256, -OFFSET, 32512, -32768, 8, INTERVAL),
    )
    Path(name).write_bytes(header + bytes(32) + (256 * channel).astype(order + "i2").tobytes())


def wfm(name, version, order, dtype, frames, summary=0, storage=0, unit=b"s", interval=INTERVAL, tail=b""):
    vertical, time, curve = {1: (166, 478, 790), 2: (168, 480, 792), 3: (168, 488, 808)}[version]
    width, extra, charge = int(dtype[1]), len(frames) - 1, 16
    size = curve + 30 + 54 * extra
    ends = np.cumsum([0, charge, len(frames[0]), charge, 0]) * width
    header = laid(
        size,
        order,
        (0, "2s8s", b"\x0f\x0f" if order == "<" else b"\xf0\xf0", b":WFM#00%d" % version),
        (15, "Bi", width, size),
        (72, "I", extra),
        (122, "i", 2),
        (154, "H", summary),
        (vertical, "dd", GAIN, OFFSET),
        (vertical + 72, "ii", {"i2": 0, "f4": 4, "i1": 7}[dtype], storage),
        (time, "d", interval),
        (time + 20, "20s", unit),
        (curve + 10, "5I", *ends),
    )
    padded = np.pad(frames, ((0, 0), (charge, charge)), constant_values=99)
    Path(name).write_bytes(header + padded.astype(order + dtype).tobytes() + bytes(8) + tail)


def isf(channel, form="Y", long=False):
    if long:
        text = (
            f':WFMPRE:BYT_NR 2;BIT_NR 16;ENCDG BIN;BN_FMT RI;BYT_OR MSB;WFID "Ch1; #1, DC";PT_FMT {form};'
            f'XINCR {INTERVAL};XUNIT "s";YMULT {GAIN};YZERO {OFFSET};YOFF 300;:CURVE '
        )
        data = (channel + 300).astype(">i2").tobytes()
    else:
        text = (
            f':WFMP:NR_P {COUNT};:WFMP:BYT_N 1;ENC BIN;BN_F RP;BYT_O LSB;PT_F {form};XUN "s";XIN {INTERVAL};'
            f"YMU {GAIN};YOF 128;YZE {OFFSET};:CURV "
        )
        data = (channel + 128).astype("u1").tobytes()
    return text.encode() + b"#4%04d" % len(data) + data


def h5(name, dtype, segments=1, kind=1, **options):
    with h5py.File(name, "w") as file:
        for number, channel in enumerate(volts if "f" in dtype else codes, 1):
            group = file.create_group(f"Waveforms/Channel {number}")
            group.attrs.update(
                XInc=INTERVAL, YInc=GAIN, YOrg=OFFSET, WaveformType=np.int32(kind), XUnits=np.bytes_("Second")
            )
            for n, part in enumerate(np.split(channel.astype(dtype), segments), 1):
                group.create_dataset(f"Channel {number}{f' Seg{n}' if segments > 1 else ''}Data", data=part, **options)


def sigmf(name, datatype, data, captures=({"core:sample_start": 0},), **more):
    core = {"datatype": datatype, "sample_rate": 1 / INTERVAL, "sha512": hashlib.sha512(data).hexdigest(), **more}
    meta = {"global": {"core:" + key: value for key, value in core.items()}, "captures": captures, "annotations": []}
    Path(name + ".sigmf-meta").write_text(json.dumps(meta))
    Path(name + ".sigmf-data").write_bytes(data)


rigol("rigol1.bin", b"RG01")
rigol("rigol3.bin", b"RG03")
rigol("unfilled.bin", b"RG01", interval=1e-12)
old_lecroy("old1.000", "<", codes[0])
old_lecroy("old2.000", ">", codes[1])
old_lecroy("future.trc", "<", codes[0], b"LECROY_3_0")
wfm("v1.wfm", 1, ">", "i2", codes[:1])
wfm("v2.wfm", 2, "<", "f4", codes[1:])
wfm("frames.wfm", 3, "<", "i1", codes[0].reshape(3, -1))
wfm("summary.wfm", 3, "<", "i2", np.r_[codes[1].reshape(3, -1), np.zeros((1, COUNT // 3))], summary=1)
wfm(
    "iq.wfm", 3, "<", "i2", codes.T.reshape(1, -1), storage=1, interval=INTERVAL / 2, tail=b"tekmeta!IQ_centerFrequency"
)
wfm("peaks.wfm", 3, "<", "i2", codes[:1], storage=1)
wfm("spectrum.wfm", 3, "<", "i2", codes[:1], unit=b"Hz")
Path("long.isf").write_bytes(isf(codes[0], long=True) + b"\n")
Path("short.isf").write_bytes(isf(codes[1]))
Path("all.isf").write_bytes(isf(codes[0]) + isf(-codes[0], "ENV") + b";" + isf(codes[1], long=True))
Path("peaks.isf").write_bytes(isf(codes[0], "ENV"))
Path("ascii.isf").write_bytes(b":WFMPRE:BYT_NR 1;ENCDG ASCII;:CURVE 1,2,3")
Path("other.wfm").write_bytes(b"\xa5\xa5\x38\x00" + bytes(400))
h5("codes.h5", "<i2", compression="gzip")
h5("volts.h5", "<f4")
h5("segments.h5", "<i2", segments=12)
h5("peaks.h5", "<i2", kind=2)
with h5py.File("other.h5", "w") as file:
    file["data"] = volts
with h5py.File("huge.h5", "w") as file:
    file.create_dataset("Waveforms/Channel 1/Channel 1Data", (1 << 40,), "i2", chunks=(64,)).parent.attrs["XInc"] = 1.0

pairs = volts.T.astype("<f4").tobytes()
sigmf("complex", "cf32_le", pairs)
sigmf("real", "rf64_be", volts.T.astype(">f8").tobytes(), num_channels=2)
halves = [{"core:sample_start": 5000 + start, "core:header_bytes": 4} for start in (0, COUNT // 2)]
framed = b"head" + pairs[: 4 * COUNT] + b"head" + pairs[4 * COUNT :] + b"end"
sigmf("framed", "cf32_le", framed, halves, offset=5000, trailing_bytes=3)
sigmf("changed", "cf32_le", pairs, sha512="00")
sigmf("cut", "cf32_le", pairs[:-3])
sigmf("typeless", "complex64", pairs)
sigmf("elsewhere", "cf32_le", pairs, dataset="../complex.sigmf-data")
sigmf("nan", "cf32_le", np.full(64, np.nan, "<f4").tobytes())
Path("alone.sigmf-data").write_bytes(pairs)
Path("broken.sigmf-meta").write_text('{"global": {}}')
with tarfile.open("archive.sigmf", "w", format=tarfile.PAX_FORMAT) as archive:
    for part in "data", "meta":
        archive.add(f"complex.sigmf-{part}", f"archive/archive.sigmf-{part}")

structs = [{"Data": channel.astype("i2"), "XInc": INTERVAL, "YInc": GAIN, "YOrg": OFFSET} for channel in codes]
savemat("channels.mat", {"Channel_1": structs[0], "Channel_2": structs[1]})
savemat("struct-array.mat", {"ch": np.array([(channel, INTERVAL) for channel in volts], [("y", "O"), ("dt", "O")])})
savemat("nested.mat", {"awg": {"fs": 64e9}, "scope": {"I": volts[0], "Q": volts[1], "fs": 1 / INTERVAL}})
savemat("two-rates.mat", {"awg": {"fs": 64e9}, "dso": {"fs": 1 / INTERVAL}, "data": volts})
np.savez("gigahertz.npz", data=volts, sampling_rate_GHz=40)
np.savez("nanoseconds.npz", t_ns=np.arange(COUNT) * 0.025, data=volts)
