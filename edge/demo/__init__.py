"""The whole chain on one machine: a simulated road, the board's loop, a broker and the centre."""
