#!/usr/bin/env python3
"""Writes vectors.json. It shares no code with the parser: checksums are computed here, outcomes are stated here.

Run: python3 firmware-protocol/make-vectors.py && npx biome format --write firmware-protocol
"""
import json
from functools import reduce
from pathlib import Path


def nmea(body, end="\r\n"):
    return "$%s*%02X%s" % (body, reduce(lambda total, char: total ^ ord(char), body, 0), end)


def say(fields, end="\r\n"):
    return nmea("PGSMR," + fields, end)


def lvl(sequence, level, end="\r\n"):
    return say(f"LVL,{sequence},960,{level},dBm", end)


def run(first, *levels):
    return "".join(lvl((first + step) % 65536, level) for step, level in enumerate(levels))


def read(*levels, **other):
    return [{"channel": 960, "level": level, "unit": "dBm", **other} for level in levels]


def cell(bsic=None, mcc=None, mnc=None, lac=None, cellId=None):
    return {"bsic": bsic, "mcc": mcc, "mnc": mnc, "lac": lac, "cellId": cellId}


def case(name, text, measurements=(), rejected=None, info=()):
    return {"name": name, "input": text, "measurements": measurements, "rejected": rejected or {}, "info": info}


def malformed(name, fields):
    return case(name, say(fields), [], {"malformed": 1})


def idn(sequence, start):
    return say(f"IDN,{sequence},1,{start},RX-1,,,,,")


LOOK = read(None, cell=cell())
RX1 = {"driver": "pgsmr", "model": "RX-1"}
GGA = nmea("GPGGA,101500.00,5623.526,N,02810.806,E,1,09,0.9,121.0,M,19.0,M,,")
LETTERED = next(lvl(n, -90) for n in range(999) if not lvl(n, -90)[-4:-2].isdigit())
UNITS = {"dBm": -97.25, "dBuV": 9.7, "dBuV/m": 28, "dBFS": -61.5}

valid = [
    *(case(f"a level in {unit}", say(f"LVL,7,960,{level},{unit}"), read(level, unit=unit)) for unit, level in UNITS.items()),
    case("a plus sign, leading zeros and six decimals", say("LVL,00007,0960,+03.250000,dBm"), read(3.25)),
    case("the ends of the range", run(0, -174, 30), read(-174, 30)),
    case("bare LF and empty lines", "\r\n" + lvl(1, -90, "\n") + "\n" + lvl(2, -91, "\n"), read(-90, -91)),
    case("lower-case checksum", LETTERED[:-4] + LETTERED[-4:].lower(), read(-90)),
    case("overload", say("OVL,1,960,-20.0,dBm") + lvl(2, -90), read(-20, overload=True) + read(-90)),
    case("a cell with its own level", say("CEL,1,960,-101.5,dBm,42,250,07,7801,65535"),
         read(-101.5, cell=cell(42, "250", "07", 7801, 65535))),
    case("a cell with no level and only a BSIC", say("CEL,1,960,,dBm,0,,,,"), read(None, cell=cell(0))),
    case("guard channels", say("LVL,1,951,-90,dBm") + say("LVL,2,977,-91,dBm"), read(-90, channel=951) + read(-91, channel=977)),
    case("a failed look, and a look that finds two cells",
         say("LOK,1,960") + say("LOK,2,960") + say("CEL,3,960,-99,dBm,42,,,,") + say("CEL,4,960,-104,dBm,9,,,,"),
         LOOK + LOOK + read(-99, cell=cell(42)) + read(-104, cell=cell(9))),
    case("a cell of zeros is a look", say("CEL,1,960,-99,dBm,0,000,00,0,0"), LOOK),
    case("a cell of zeros after LOK is the same look", say("LOK,1,960") + say("CEL,2,960,,dBm,0,000,00,0,0"), LOOK),
    case("zeros beside a BSIC are not decoded", say("CEL,1,960,-99,dBm,42,000,00,0,0"), read(-99, cell=cell(42))),
    case("a look with an added field", say("LOK,1,960,new"), LOOK),
    case("identity", say("IDN,0,1,17,RX-1,A0042,1.4.0,200000,rms,20.5"),
         info=[{**RX1, "serialNumber": "A0042", "firmware": "1.4.0", "bandwidthHz": 200000, "detector": "rms", "gainDb": 20.5}]),
    case("an unchanged identity is reported once", idn(0, 1) + lvl(1, -90) + idn(2, 1), read(-90), info=[RX1]),
    case("an error report", lvl(1, -90) + say("ERR,2,PLL,no lock") + lvl(3, -91), read(-90, -91), {"receiver-error": 1}),
    case("a second failure to tune", say("ERR,1,PLL,no lock") + say("ERR,2,TEMP,") + say("ERR,3,PLL,") + lvl(4, -91), read(-91),
         {"receiver-error": 3, "not-measuring": 1}),
    case("a later version with added fields", say("IDN,0,3,,RX-1,,,,,,new") + say("CEL,1,960,,dBm,9,,,,,new"),
         read(None, cell=cell(9)), info=[RX1]),
    case("an unknown type leaves no gap", lvl(1, -90) + say("TMP,2,41.5") + lvl(3, -91), read(-90, -91), {"unknown-type": 1}),
    case("GNSS on the same port", lvl(1, -90) + GGA + nmea("PGSMRX,LVL,2,960,-1,dBm") + lvl(2, -91), read(-90, -91)),
    case("an echoed command", nmea("PGSMC,CHN,1,1,960") + lvl(1, -90), read(-90)),
    case("the count wraps", run(65534, -90, -91, -92, -93), read(-90, -91, -92, -93)),
    case("a restart with an identity, and the same levels again", idn(0, 1) + run(1, -110, -110) + idn(0, 2) + run(1, -110, -110),
         read(-110, -110, -110, -110), info=[RX1]),
    case("a restart with no identity", run(500, -90, -91) + run(0, -92, -93), read(-90, -91, -92, -93)),
    case("a restart from a high count", run(40000, -90) + run(0, -92, -93), read(-90, -92, -93)),
    case("a restart whose first levels match by chance", run(0, -90, -91, -92, -93) + run(0, -90, -91, -95, -93),
         read(-90, -91, -92, -93, -90, -91, -95, -93)),
]

invalid = [
    case("a changed digit", lvl(1, -90).replace("-90", "-30"), [], {"checksum": 1}),
    case("a checksum that is not hexadecimal", lvl(1, -90)[:-4] + "G1\r\n", [], {"checksum": 1}),
    case("no checksum", "$PGSMR,LVL,1,960,-90,dBm\r\n", [], {"partial": 1}),
    case("half a checksum", lvl(1, -90)[:-3] + "\r\n", [], {"partial": 1}),
    case("no line ending before the port closes", lvl(1, -90, ""), [], {"partial": 1}),
    case("a cut-off sentence before a good one", "$PGSMR,LVL,1,960,-3" + lvl(2, -90), read(-90), {"partial": 1}),
    case("the port opens in mid-sentence", lvl(1, -30)[9:] + lvl(2, -90), read(-90), {"noise": 1}),
    case("binary noise before a good sentence", "\x00\xff\xb5b\xe2\x82" + lvl(1, -90), read(-90), {"noise": 1}),
    case("a NUL, which the checksum cannot see", say("LVL,1,960,-9\x000,dBm"), [], {"noise": 1}),
    case("text after the checksum", lvl(1, -90, "0\r\n"), [], {"noise": 1}),
    case("an endless line", "x" * 1100, [], {"too-long": 1}),
    case("a good sentence ends an over-long line", lvl(1, -89) + "x" * 1100 + lvl(2, -90), read(-89, -90), {"too-long": 1, "noise": 1}),
    *(malformed(f"the level '{text}'", f"LVL,1,960,{text},dBm")
      for text in ["", "-", "nan", "-inf", "-9e1", "0x10", "-90.", "-.5", "-9.0.1", " -90", "-90,5"]),
    malformed("an unknown unit", "LVL,1,960,-90,dbm"),
    malformed("no unit", "LVL,1,960,-90"),
    malformed("a field added to LVL", "LVL,1,960,-90,dBm,OVL"),
    malformed("no channel", "LVL,1,,-90,dBm"),
    malformed("a fractional channel", "LVL,1,960.5,-90,dBm"),
    malformed("a sequence of 65536", "LVL,65536,960,-90,dBm"),
    malformed("no sequence", "LVL"),
    malformed("a BSIC of 64", "CEL,1,960,-90,dBm,64,,,,"),
    malformed("an MCC of two digits", "CEL,1,960,-90,dBm,1,25,01,1,1"),
    malformed("a cell with neither BSIC nor MCC", "CEL,1,960,-90,dBm,,,,,"),
    malformed("a cell with fields left off", "CEL,1,960,-90,dBm,1"),
    malformed("an identity with no model", "IDN,0,1,,,,,,,"),
    case("impossible levels", run(1, -999, -174.01, 30.01, -90), read(-90), {"impossible-level": 3}),
    case("an impossible cell level", say("CEL,1,960,99,dBm,1,,,,"), [], {"impossible-level": 1}),
    case("a channel beyond the guard channels", say("LVL,1,978,-90,dBm") + say("LOK,2,950"), [], {"unplanned-channel": 2}),
    malformed("a look with no channel", "LOK,1"),
    malformed("an identity of version 0", "IDN,0,0,,RX-1,,,,,"),
    case("levels count only while the detector averages",
         say("IDN,0,2,,RX-1,,,,max hold,") + lvl(1, -80) + say("IDN,2,2,,RX-1,,,,rms,") + lvl(3, -90), read(-90),
         {"not-measuring": 1}, [{**RX1, "detector": "max hold"}, {**RX1, "detector": "rms"}]),
    case("a gap", lvl(1, -90) + lvl(5, -91), read(-90, -91), {"sequence-gap": 1}),
    case("a gap across the wrap", lvl(65534, -90) + run(0, -91, -92), read(-90, -91, -92), {"sequence-gap": 1}),
    case("a lost overload leaves no level", lvl(1, -90) + say("OVL,2,960,-20,dBm").replace("OVL", "LVL") + lvl(3, -91),
         read(-90, -91), {"checksum": 1, "sequence-gap": 1}),
    case("a restart whose first sentence is lost", run(500, -90) + run(1, -91, -92), read(-90, -91, -92), {"sequence-gap": 1}),
    case("a repeated sentence", lvl(1, -90) * 3 + lvl(2, -90), read(-90, -90), {"repeated": 2}),
    case("a stuck count", lvl(7, -90) + lvl(7, -91), read(-90), {"repeated": 1}),
    case("a replayed run", run(5, -90, -91, -92) * 2 + lvl(8, -93), read(-90, -91, -92, -93), {"repeated": 3}),
    case("a replayed run from 0", run(0, -90, -91, -92) * 2 + lvl(3, -93), read(-90, -91, -92, -93), {"repeated": 3}),
    case("part of a run from 0 replayed", run(0, -90, -91, -92) + run(0, -90, -91) + lvl(3, -93), read(-90, -91, -92, -93), {"repeated": 2}),
    case("a replayed run with its identity", (idn(0, 1) + run(1, -90, -91)) * 2, read(-90, -91), {"repeated": 3}, [RX1]),
    case("a replayed run across the wrap", run(65535, -90, -91, -92) * 2, read(-90, -91, -92), {"repeated": 3}),
]

commands = [{
    "channels": list(range(955, 974)),
    "output": nmea("PGSMC,CHN,2,1,955,956,957,958,959,960,961,962,963,964") + nmea("PGSMC,CHN,2,2,965,966,967,968,969,970,971,972,973"),
}, {
    "channels": list(range(951, 978)),
    "output": nmea("PGSMC,CHN,3,1,951,952,953,954,955,956,957,958,959,960") + nmea("PGSMC,CHN,3,2,961,962,963,964,965,966,967,968,969,970")
              + nmea("PGSMC,CHN,3,3,971,972,973,974,975,976,977"),
}]

vectors = {"version": 2, "channels": list(range(955, 974)), "guardChannels": [*range(951, 955), *range(974, 978)],
           "valid": valid, "invalid": invalid, "commands": commands}
Path(__file__).with_name("vectors.json").write_text(json.dumps(vectors) + "\n")
