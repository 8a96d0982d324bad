// What stands in the yard at any moment. A stay is one load at one place: see views/stays.py.

const LOAD_COLOURS = ["to-pick", "dig", "dropped"].map(colour); // the most urgent first
const [TO_PICK, DIG, DROPPED] = LOAD_COLOURS;

/** Return stays grouped by where they stand. */
function stacksOf(stays) {
  const found = new Map();
  for (const stay of [...stays].sort((one, two) => two.tier - one.tier)) {
    const key = `${stay.x} ${stay.y}`;
    if (!found.has(key)) found.set(key, { x: stay.x, y: stay.y, stays: [] });
    found.get(key).stays.push(stay);
  }
  return [...found.values()];
}

const stands = ({ start = -Infinity, end = Infinity }, time) => start <= time && time < end;

/** Return a stack's loads from the top down. */
const standing = (stack, time) => stack.stays.filter((stay) => stands(stay, time));

/** Return the length, width and height of a stay's or a move's load. */
const sizeOf = (load) => load?.size ?? site.dimensions.load;

function loadColour({ marked = Infinity, dig }, time) {
  if (time < marked) return DROPPED;
  return dig ? DIG : TO_PICK;
}

const inkOn = (paint) => (paint === TO_PICK ? "white" : INK);
