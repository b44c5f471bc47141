"""How well tracks follow the people of a simulated scene."""

from collections import Counter, defaultdict

from edge.observations import Sighting

FOLLOWED_SHARE = 0.8


def followed_share(observations, scene):
    """The share of people, seen for a second or more, on whom one track of their own stays for 80% of it."""
    found, frames, hits = defaultdict(list), Counter(), Counter()
    for seen in observations:
        if isinstance(seen, Sighting):
            found[seen.frame_index].append(
                (seen.track, seen.left + seen.width / 2, seen.top + seen.height / 2)
            )
    for true in scene.sightings():
        if true.frame_index >= scene.track_scoring["from_frame"]:
            frames[true.track] += 1
            for track, x, y in found[true.frame_index]:
                if 0 <= x - true.left <= true.width and 0 <= y - true.top <= true.height:
                    hits[true.track, track] += 1
    wanted = {person for person, count in frames.items() if count >= scene.fps}
    followed = {}
    for (person, track), count in hits.most_common():
        if person in wanted and count >= FOLLOWED_SHARE * frames[person] and track not in followed.values():
            followed.setdefault(person, track)
    return len(followed) / len(wanted)
