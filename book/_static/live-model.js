// The live network's system model: from positions to gains, and from powers to rates.
// It is cfbook's "exact" model with the paper's radio (chapters 1 to 3).
"use strict";

const LiveModel = (() => {
  const LIMITS = { aps: 40, users: 20, groups: 4 };
  // 0.2 W, for data and for pilots, over the noise in 20 MHz with a 9 dB noise figure.
  const RHO = 0.2 / (1.38e-23 * 290 * 20e6 * 10 ** 0.9);
  const [PILOT_LENGTH, BLOCK_LENGTH] = [20, 200];
  // Hata-COST231 at 1900 MHz, for an AP at 15 m and a user at 1.65 m.
  const LOG_F = Math.log10(1900);
  const LOSS_AT_1KM_DB =
    46.3 + 33.9 * LOG_F - 13.82 * Math.log10(15) - (1.1 * LOG_F - 0.7) * 1.65 +
    (1.56 * LOG_F - 0.8);
  // If a user's best link is weaker than this, the square of its rate can underflow.
  const LEAST_GAIN = 1e-30;

  /** M rows of K linear gains, from positions {x, y} in metres. No shadowing. */
  function gains(aps, users) {
    return aps.map((ap) =>
      users.map((user) => {
        const km = Math.hypot(ap.x - user.x, ap.y - user.y) / 1000;
        const slopes = 15 * Math.log10(Math.max(km, 0.05)) + 20 * Math.log10(Math.max(km, 0.01));
        return 10 ** (-(LOSS_AT_1KM_DB + slopes) / 10);
      }),
    );
  }

  /** The groups that have users, and each user's number among them, as RateModel needs it. */
  function numbered(users) {
    const used = [...new Set(users.map((user) => user.group))].sort();
    return { used, group: users.map((user) => used.indexOf(user.group)) };
  }

  /** Mbit/s of data in 20 MHz, from a rate in nat/s/Hz. */
  function netMbps(rate) {
    return (20 * (1 - PILOT_LENGTH / BLOCK_LENGTH) * rate) / Math.LN2;
  }

  /**
   * Each user's signal a_k and disturbance c_k, and their gradients.
   * Amplitudes mu = sqrt(eta), and all other M x N arrays, are flat: mu[m * N + n].
   */
  class RateModel {
    constructor(gain, group) {
      check(gain, group);
      const [M, K, N] = [gain.length, group.length, Math.max(...group) + 1];
      Object.assign(this, { M, K, N, group: Int32Array.from(group) });
      for (const name of ["b", "own", "other"]) this[name] = new Float64Array(M * K);
      gain.forEach((row, m) => {
        const onPilot = new Float64Array(N);
        row.forEach((zeta, k) => (onPilot[group[k]] += RHO * PILOT_LENGTH * zeta));
        row.forEach((zeta, k) => {
          // gamma = rho_p tau_p zeta^2 / (1 + rho_p tau_p (sum of zeta over the group))
          const gamma = (RHO * PILOT_LENGTH * zeta * zeta) / (1 + onPilot[group[k]]);
          this.b[m * K + k] = Math.sqrt((Math.PI / 4) * RHO * gamma);
          this.own[m * K + k] = RHO * (zeta - (Math.PI / 4) * gamma);
          this.other[m * K + k] = RHO * zeta;
        });
      });
    }

    equalPower() {
      return new Float64Array(this.M * this.N).fill(Math.sqrt(1 / this.N));
    }

    /** {a, c, rates}, each with K entries. Rates are in nat/s/Hz. */
    terms(mu) {
      const { M, K, N, group, b, own, other } = this;
      const [a, c] = [new Float64Array(K), new Float64Array(K).fill(1)];
      for (let m = 0; m < M; m++) {
        let spent = 0;
        for (let n = 0; n < N; n++) spent += mu[m * N + n] ** 2;
        for (let k = 0, i = m * K; k < K; k++, i++) {
          const x = mu[m * N + group[k]];
          // a_k = sum_m b mu;  c_k = 1 + sum_m (own eta + other (the other groups' eta))
          a[k] += b[i] * x;
          c[k] += own[i] * x * x + other[i] * (spent - x * x);
        }
      }
      // R_k = ln(1 + a_k^2 / c_k)
      return { a, c, rates: a.map((signal, k) => Math.log1p((signal * signal) / c[k])) };
    }

    /** pull = sum_k u_k grad a_k, and drag such that drag * mu = sum_k v_k grad c_k / 2. */
    gradients(u, v) {
      const { M, K, N, group, b, own, other } = this;
      const [pull, drag] = [new Float64Array(M * N), new Float64Array(M * N)];
      for (let m = 0; m < M; m++) {
        let onAll = 0;
        for (let k = 0, i = m * K; k < K; k++, i++) {
          pull[m * N + group[k]] += u[k] * b[i];
          drag[m * N + group[k]] += v[k] * (own[i] - other[i]);
          onAll += v[k] * other[i];
        }
        for (let n = 0; n < N; n++) drag[m * N + n] += onAll;
      }
      return { pull, drag };
    }

    /** Of what each user receives from AP m's beam for its group, the steady fraction. */
    steadyFractions(m) {
      const { K, b, other } = this;
      // (pi / 4) gamma / zeta
      return Array.from({ length: K }, (_, k) => b[m * K + k] ** 2 / other[m * K + k]);
    }

    /** M rows of N shares of power. */
    shares(mu) {
      const { M, N } = this;
      return Array.from({ length: M }, (_, m) =>
        Array.from(mu.subarray(m * N, (m + 1) * N), (x) => x * x),
      );
    }
  }

  function check(gain, group) {
    const need = (holds, message) => {
      if (!holds) throw new RangeError(message);
    };
    const isList = (x) => (Array.isArray(x) || ArrayBuffer.isView(x)) && x.length > 0;
    const shown = (x) => (typeof x === "string" ? `the text "${x}"` : String(x));
    need(isList(gain), "gain must be an array with a row for each AP");
    need(isList(group), "group must be an array with each user's group");
    const [M, K] = [gain.length, group.length];
    need(
      M <= LIMITS.aps && K <= LIMITS.users,
      `this page takes up to ${LIMITS.aps} APs and ${LIMITS.users} users; got ${M} and ${K}. ` +
        "Use cfbook for larger networks",
    );
    for (let k = 0; k < K; k++)
      need(
        Number.isInteger(group[k]) && group[k] >= 0 && group[k] < LIMITS.groups,
        `group[${k}] must be a whole number from 0 to ${LIMITS.groups - 1}; got ${shown(group[k])}`,
      );
    for (let n = 0; n < Math.max(...group); n++)
      need(group.includes(n), `group ${n} has no user; number the groups from 0 with no gap`);
    for (let m = 0; m < M; m++) {
      need(
        isList(gain[m]) && gain[m].length === K,
        `gain[${m}] must be a row of ${K} gains, one for each entry of group`,
      );
      const k = gain[m].findIndex((zeta) => !(Number.isFinite(zeta) && zeta >= 0 && zeta <= 1));
      need(
        k < 0,
        `gain[${m}][${k}] must be a linear gain from 0 to 1, not dB; got ${shown(gain[m][k])}`,
      );
    }
    for (let k = 0; k < K; k++)
      need(
        gain.some((row) => row[k] >= LEAST_GAIN),
        `no AP reaches user ${k}: one of its gains must be at least ${LEAST_GAIN}`,
      );
  }

  return { LIMITS, gains, numbered, netMbps, RateModel };
})();
