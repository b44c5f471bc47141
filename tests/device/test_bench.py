from edge.device import bench
from edge.device.bench import Timing
from edge.profile import built_in


def test_a_profile_holds_if_it_leaves_half_a_core_free():
    profiles = built_in()
    assert [name for name, profile in profiles.items() if Timing(name, profile, 0.025).holds] == [
        "pi-zero-2w"
    ]


def test_bench_times_the_profile_that_is_asked_for(roadedge, monkeypatch):
    monkeypatch.setattr(bench, "SCENE_S", 1)
    status, out, _ = roadedge("bench", "--profile", "pi-3", "--method", "blink")
    _, row, _ = out.splitlines()
    assert (status, row.split()[:3]) == (0, ["pi-3", "640×360", "25"])
