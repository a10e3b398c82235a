from functools import partial

from tests.cuda.matching import photo_clip
from tools.benchmark.sections import cuda
from vsupscale import upscale


def test_the_simulator_is_never_timed(monkeypatch):
    monkeypatch.setenv("NUMBA_ENABLE_CUDASIM", "1")
    (paragraph,) = cuda.on_a_gpu()
    assert "no GPU" in paragraph


def test_both_devices_are_timed_where_there_is_a_gpu(monkeypatch):
    devices = []

    def on_the_cpu(clip, *_, device, **arguments):
        devices.append(device)
        return upscale(clip, factor=1.1, **arguments)

    monkeypatch.delenv("NUMBA_ENABLE_CUDASIM", raising=False)
    monkeypatch.setattr(cuda, "upscale", on_the_cpu)
    monkeypatch.setattr(cuda, "FRAMES", 1)
    monkeypatch.setattr(cuda, "small_footage", partial(photo_clip, 40, 20, 1))
    _, table = cuda.on_a_gpu()
    assert devices == ["cuda", *["cuda", "cpu"] * len(cuda.CASES)]
    assert all(f"| {name} |" in table for name in cuda.CASES)
