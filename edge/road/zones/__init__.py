"""What methods `edges` and `loops` share: a zone in each lane, the frame loop, and the tally of passages."""
