// The live network as text: in the page's address, and as lines of Python.
"use strict";

const LiveText = (() => {
  const { LIMITS, numbered } = LiveModel;
  // ?net=x.y_x.y-x.y.group_x.y.group-optimal. A link that was cut short lacks the last word.
  const FORM = /^([\d._]+)-([\d._]+)-(optimal|equal)$/;

  /** The value of `net` in the address. */
  function encode({ aps, users, optimal }) {
    const apText = aps.map(({ x, y }) => `${x}.${y}`).join("_");
    const userText = users.map(({ x, y, group }) => `${x}.${y}.${group}`).join("_");
    return `${apText}-${userText}-${optimal ? "optimal" : "equal"}`;
  }

  /** {aps, users, optimal}. Throws a RangeError that says what is wrong with `text`. */
  function decode(text) {
    const [, apText, userText, power] = FORM.exec(text) ?? damaged();
    const [aps, users] = [apText.split("_"), userText.split("_")];
    if (aps.length > LIMITS.aps || users.length > LIMITS.users)
      throw new RangeError(`has more than ${LIMITS.aps} APs or ${LIMITS.users} users`);
    const place = { x: LiveMap.SIDE, y: LiveMap.SIDE };
    return {
      aps: aps.map((ap) => item(ap, place)),
      users: users.map((user) => item(user, { ...place, group: LIMITS.groups - 1 })),
      optimal: power === "optimal",
    };
  }

  /** An object with the keys of `largest`, from whole numbers with dots between them. */
  function item(text, largest) {
    const [keys, parts] = [Object.keys(largest), text.split(".")];
    const fits = (key, i) => parts[i] !== "" && Number(parts[i]) <= largest[key];
    if (parts.length !== keys.length || !keys.every(fits)) damaged();
    return Object.fromEntries(keys.map((key, i) => [key, Number(parts[i])]));
  }

  function damaged() {
    throw new RangeError("is damaged or incomplete");
  }

  /** A program that prints the rates, their minimum and the bound. */
  function python({ aps, users, optimal }, tol) {
    const places = (items) => `np.array([${items.map(({ x, y }) => `[${x}, ${y}]`).join(", ")}]) / 1000`;
    const { used, group } = numbered(users);
    const remark = used.every((n, i) => n === i) ? "" : "  # renumbered, so that no group is empty";
    return `import numpy as np
import cfbook as cf

aps = ${places(aps)}  # km
users = ${places(users)}
group = [${group.join(", ")}]${remark}
area = cf.Propagation(side_km=${LiveMap.SIDE / 1000}, wrap_around=False)
gain = cf.from_db(area.path_gain_db(area.distances_km(aps, users)))  # no shadowing
net = cf.Network(gain, group, ap_positions_km=aps, user_positions_km=users)
best = cf.solve(net, tol=${tol.toExponential()})
rates = ${optimal ? "best.rates" : "cf.rates(net, cf.equal_power(net))"}
print("rates in nat/s/Hz:", *(f"{rate:.3g}" for rate in rates))
print(f"minimum rate: {rates.min():.4g} nat/s/Hz, or {cf.net_mbps(rates.min()):.3g} Mbit/s")
print(f"proved upper bound: {best.upper_bound:.4g} nat/s/Hz")
`;
  }

  return { encode, decode, python };
})();
