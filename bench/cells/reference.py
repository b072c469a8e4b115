"""Runs the reference tools for bench/cells.ts: one JSON request a line in, one JSON answer a line out."""
import json
import os
import sys
import time

sys.dont_write_bytecode = True
sys.path.insert(0, os.path.join(os.environ["REFERENCE_DATA"], "tools"))

# GNU Radio prints to standard output, so the answers get a copy of it to themselves.
answers = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)


def render(path, carriers, options):
    import scene

    scene.render(carriers, **options).astype("complex64").tofile(path)


def flowgraph_cpu_s():
    """Leaves out this thread, which only shifts the samples and loads them into GNU Radio."""
    return time.process_time() - time.thread_time()


def peer(path, rate, centre, channels_hz):
    import numpy
    import peer_grgsm

    samples = numpy.fromfile(path, "complex64")
    before = flowgraph_cpu_s()
    readings = [peer_grgsm.cell_ids(samples, rate, hz, centre) for hz in channels_hz]
    return {"cpuS": flowgraph_cpu_s() - before, "identified": sum(bool(r["si3"]) for r in readings)}


for line in sys.stdin:
    request = json.loads(line)
    job = {"render": render, "peer": peer}[request.pop("job")]
    print(json.dumps(job(**request)), file=answers, flush=True)
