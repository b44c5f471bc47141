// Usual lane lines: where, the dash and the gap, and a usual lane's width, all in metres.

export const MARKINGS = [
  ["UK, over 40 mph", 2, 7, 3.65],
  ["UK, up to 40 mph", 1, 5, 3.65],
  ["USA", 3.048, 9.144, 3.66],
  ["Australia", 3, 9, 3.5],
  ["China, expressway", 6, 9, 3.75],
  ["France", 3, 10, 3.5],
  ["Germany, motorway", 6, 12, 3.75],
  ["Germany, country road", 4, 8, 3.5],
  ["Germany, in town", 3, 6, 3.25],
  ["Italy, motorway", 4.5, 7.5, 3.75],
  ["Japan, expressway", 8, 12, 3.5],
  ["Netherlands, motorway", 3, 9, 3.5],
  ["Spain, motorway", 5, 12, 3.5],
].map(([where, dash, gap, width]) => ({
  text: `${where}: ${+dash.toFixed(1)} m dash, ${+gap.toFixed(1)} m gap`,
  period: +(dash + gap).toFixed(3),
  width,
}));
