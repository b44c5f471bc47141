"""Method `fused`: the three road papers joined, with a small network as the detector."""
