-- The abcdb database, format version 3. The program runs this file as it is.
--
-- Read the views, in the second half. Beneath them each proposal, with its
-- simulation, is one row of the table "log".
--
-- Parameter values lie in theta_1, theta_2, ..., numbered as in the table
-- "parameters". When a run has more parameters than the file has columns, the log
-- gains some, and each comment of three dots in a view gives way to them.

PRAGMA application_id = 1633837924; -- "abcd"
PRAGMA user_version = 3;

CREATE TABLE run_records (
  run_id       INTEGER PRIMARY KEY, -- from 1, in the order of starting
  name         TEXT UNIQUE,         -- given by the user, if at all
  method       TEXT NOT NULL,       -- the sampler, or import
  status       TEXT NOT NULL        -- as last written; the view "runs" corrects it for a killed run
    CHECK (status IN ('running', 'interrupted', 'done', 'stopped', 'failed')),
  stop_reason  TEXT,                -- completed, max_simulations, max_time, stalled, interrupted or error
  message      TEXT,                -- what happened, and what to do, if the run is not done
  seed         INTEGER NOT NULL,    -- the root of all its randomness
  epsilon      REAL,                -- the last tolerance reached
  started_at   TEXT NOT NULL,       -- UTC
  updated_at   TEXT NOT NULL,       -- UTC; a live run renews it every few seconds
  seconds      REAL NOT NULL,       -- running time, over all resumptions
  trained_from INTEGER REFERENCES run_records, -- the run that lent its simulations
  journal      TEXT NOT NULL        -- the journal mode that it was last written in
    CHECK (journal IN ('wal', 'delete')),
  token        TEXT NOT NULL,       -- random; tells runs apart on a shared cluster
  settings     TEXT NOT NULL,       -- JSON: the sampler's and the surrogate's settings
  problem      TEXT,                -- JSON: the model, the distance and the observed data
  checkpoint   TEXT                 -- JSON: what resuming needs beside the log
);

CREATE TABLE parameters (
  run_id   INTEGER NOT NULL REFERENCES run_records, -- the run
  position INTEGER NOT NULL CHECK (position >= 1),  -- the N of the column theta_N
  name     TEXT NOT NULL,                           -- as in the problem
  prior    TEXT NOT NULL,                           -- as in the problem
  PRIMARY KEY (run_id, position),
  UNIQUE (run_id, name)
) WITHOUT ROWID;

CREATE TABLE derived (
  run_id   INTEGER NOT NULL REFERENCES run_records, -- the run
  position INTEGER NOT NULL CHECK (position >= 1),  -- its place among the run's derived quantities
  name     TEXT NOT NULL,                           -- as in the problem
  PRIMARY KEY (run_id, position),
  UNIQUE (run_id, name)
) WITHOUT ROWID;

CREATE TABLE streams (
  stream_id INTEGER PRIMARY KEY,                     -- its rows have log.id = stream_id * 2^32 + iteration
  run_id    INTEGER NOT NULL REFERENCES run_records, -- the run
  phase     TEXT NOT NULL,                           -- pilot, warmup, sample, audit, predict or import
  kind      TEXT NOT NULL,                           -- what its rows are, such as prior, chain, generation or candidates
  chain     INTEGER NOT NULL,                        -- the number of the chain, generation, batch or audit
  rule      TEXT,                                    -- which bounds decide; NULL if its rows are no proposals
  kernel    TEXT,                                    -- weights the distance
  epsilon   REAL,                                    -- its tolerance; NULL is infinite, or none
  h_kernel  TEXT,                                    -- weights h; NULL if nothing is screened
  h_epsilon REAL,                                    -- its tolerance
  power       REAL,                                  -- that of the likelihood, in a tempered generation
  draws       TEXT,                                  -- states, population or list; see the view "states"
  description TEXT,                                  -- JSON: what a prediction or an import holds
  n_rows         INTEGER NOT NULL DEFAULT 0,         -- counts for progress and budgets, written with the rows
  n_simulated    INTEGER NOT NULL DEFAULT 0,         -- rows with a simulation
  n_accepted     INTEGER NOT NULL DEFAULT 0,         -- accepted proposals
  n_failed       INTEGER NOT NULL DEFAULT 0,         -- failed simulations
  last_iteration INTEGER NOT NULL DEFAULT 0,         -- above n_rows while earlier simulations still run
  UNIQUE (run_id, phase, kind, chain)
);

CREATE TABLE log (
  id       INTEGER PRIMARY KEY, -- stream_id * 2^32 + iteration
  outcome  INTEGER              -- 1 early_prior, 2 early_surrogate, 3 rejected, 4 failed, 5 accepted
    CHECK (outcome BETWEEN 1 AND 5),
  back     INTEGER,             -- id - back is the state that the proposal was made from
  w        REAL,                -- the uniform draw
  bound    REAL,                -- the ratio of prior and proposal densities, over the state's weight
  factor   REAL,                -- a further factor of the rules delayed, emulated, weighted and explicit
  h        REAL,                -- the surrogate's prediction after the guard, or the cheap model's distance
  version  INTEGER,             -- the surrogate that made it
  weight   REAL,                -- the importance weight of an accepted candidate
  seed     INTEGER,             -- given to the simulator; NULL if there was no simulation, -1 if it was imported
  status   INTEGER              -- 0 ok, 1 error, 2 timeout, 3 invalid
    CHECK (status BETWEEN 0 AND 3),
  distance REAL,                -- from the observed data
  nanos    INTEGER,             -- the simulation's running time in nanoseconds
  log_likelihood REAL,          -- of the observed data; may be minus infinity
  replica        REAL,          -- the log likelihood that the output would have as the data
  acceptance     REAL,          -- the last bound of the rule explicit
  theta_1 /* the natural value of parameter 1 */ REAL
);

CREATE TABLE log_details (
  id      INTEGER PRIMARY KEY REFERENCES log, -- the simulation
  message TEXT,                               -- why it failed, and the end of its standard error
  output  TEXT,                               -- a JSON array, laid out as the observed data
  worker  TEXT                                -- the cluster's worker on which it failed
);

CREATE TABLE populations (
  stream_id   INTEGER PRIMARY KEY REFERENCES streams, -- the moves that made this SMC generation
  n_particles INTEGER NOT NULL,                       -- they weigh alike, having been resampled
  ess         REAL NOT NULL                           -- the Kish size once identical particles are merged
);

CREATE TABLE population_members (
  id       INTEGER PRIMARY KEY,            -- stream_id * 2^32 + the particle's number
  state_id INTEGER NOT NULL REFERENCES log -- the simulation that it stands on
);

CREATE TABLE listed_draws (
  id       INTEGER PRIMARY KEY,             -- stream_id * 2^32 + the draw's number
  state_id INTEGER NOT NULL REFERENCES log, -- the row that holds its parameters
  weight   REAL NOT NULL                    -- relative
);

CREATE TABLE derived_values (
  run_id   INTEGER NOT NULL REFERENCES run_records, -- the run
  state_id INTEGER NOT NULL REFERENCES log,         -- a draw's row, which may be another run's
  position INTEGER NOT NULL,                        -- as in the table "derived"
  value    REAL,                                    -- NULL if it is not a number
  PRIMARY KEY (run_id, state_id, position)
) WITHOUT ROWID;

CREATE TABLE evidence (
  run_id       INTEGER PRIMARY KEY REFERENCES run_records, -- the run
  log_evidence REAL,                                       -- the logarithm of the marginal likelihood
  se           REAL                                        -- its standard error
);

CREATE TABLE checks (
  run_id    INTEGER NOT NULL REFERENCES run_records,   -- the run
  name      TEXT NOT NULL,                             -- such as width, support, weights or fit
  parameter TEXT,                                      -- NULL for a check of the whole posterior
  value     REAL,                                      -- what it measured
  passed    INTEGER NOT NULL CHECK (passed IN (0, 1)), -- a check that could not be made has no row
  message   TEXT                                       -- what is wrong, if it failed
);

CREATE TABLE modes (
  run_id INTEGER NOT NULL REFERENCES run_records, -- the run
  mode   INTEGER NOT NULL,                        -- from 1
  mass   REAL NOT NULL,                           -- its share of the posterior
  PRIMARY KEY (run_id, mode)
) WITHOUT ROWID;

CREATE TABLE mode_parameters (
  run_id    INTEGER NOT NULL REFERENCES run_records, -- the run
  mode      INTEGER NOT NULL,                        -- as in the table "modes"
  parameter TEXT NOT NULL,                           -- its name
  mean      REAL,                                    -- of its natural values within the mode
  sd        REAL,                                    -- their standard deviation
  PRIMARY KEY (run_id, mode, parameter)
) WITHOUT ROWID;

CREATE TABLE fits (
  run_id      INTEGER NOT NULL REFERENCES run_records, -- the run
  role        TEXT NOT NULL,                           -- what was trained, such as a round's networks
  version     INTEGER NOT NULL,                        -- the round
  description TEXT,                                    -- JSON: its layout, size and scores
  n_trained   INTEGER NOT NULL,                        -- simulations that it learned from
  model       BLOB NOT NULL,                           -- as its method encodes it
  trained     TEXT NOT NULL,                           -- JSON: those simulations, as pairs of a first id and a count
  PRIMARY KEY (run_id, role, version)
);

CREATE TABLE surrogates (
  run_id            INTEGER NOT NULL REFERENCES run_records, -- the run
  surrogate_version INTEGER NOT NULL,                        -- 1 is the fit; later ones are online updates
  n_added           INTEGER NOT NULL,                        -- training points new in this version
  focus             REAL,                                    -- the tolerance it is focused on, if any
  model             BLOB NOT NULL,                           -- as package surrogate encodes it
  PRIMARY KEY (run_id, surrogate_version)
);

CREATE TABLE training_members (
  run_id  INTEGER NOT NULL REFERENCES run_records, -- the run that trained on it
  id      INTEGER NOT NULL REFERENCES log,         -- the simulation, which may be another run's
  version INTEGER NOT NULL,                        -- the first surrogate that used it
  PRIMARY KEY (run_id, id)
) WITHOUT ROWID;

CREATE TABLE guards (
  run_id            INTEGER NOT NULL REFERENCES run_records, -- the run
  surrogate_version INTEGER NOT NULL,                        -- the surrogate that was checked
  epsilon           REAL NOT NULL,                           -- the tolerance it was checked for
  n_points          INTEGER NOT NULL,                        -- pilot simulations behind the bound
  unguarded_loss    REAL NOT NULL,                           -- estimated posterior mass that h would have removed
  shift             REAL NOT NULL CHECK (shift >= 0),        -- how far h was lowered
  loss              REAL NOT NULL,                           -- a 95% upper bound on what it removes then
  PRIMARY KEY (run_id, surrogate_version, epsilon)
) WITHOUT ROWID;

CREATE TABLE notices (
  run_id  INTEGER NOT NULL REFERENCES run_records, -- the run
  topic   TEXT NOT NULL,                           -- such as loss, pilot or script
  message TEXT NOT NULL,                           -- what happened, in plain words
  PRIMARY KEY (run_id, topic)
) WITHOUT ROWID;

CREATE TABLE audits (
  run_id     INTEGER NOT NULL REFERENCES run_records, -- the run
  audit      INTEGER NOT NULL,                        -- from 1; the chain of its proposals
  epsilon    REAL NOT NULL,                           -- the tolerance of the posterior that was audited
  lost_mass  REAL CHECK (lost_mass BETWEEN 0 AND 1),  -- the share that the surrogate removed; NULL if n_within = 0
  lower      REAL NOT NULL,                           -- its 95% interval
  upper      REAL NOT NULL,                           -- the other end
  blind_spot REAL,                                    -- a remote mode with less than this share may have been missed
  n_sim      INTEGER NOT NULL,                        -- simulations spent
  n_within   INTEGER NOT NULL,                        -- those that fell within the tolerance
  PRIMARY KEY (run_id, audit)
) WITHOUT ROWID;

-- Views. CROSS JOIN fixes the order of the loops, so that a filter on run_id or
-- phase reads only that part of the log.

-- One row a run. A run that has been silent for a minute was killed.
CREATE VIEW runs AS
SELECT run_id, name, method,
  CASE WHEN status = 'running' AND updated_at < datetime('now', '-60 seconds')
    THEN 'interrupted' ELSE status END AS status,
  stop_reason, message, seed, epsilon, started_at, updated_at, seconds, trained_from, settings, problem
FROM run_records;

-- One row a proposal. It is rejected at the first of its three bounds that w is
-- not below; a bound is NULL if the proposal did not get that far.
CREATE VIEW proposals AS
SELECT run_id, phase, chain, iteration,
  CASE code WHEN 1 THEN 'early_prior' WHEN 2 THEN 'early_surrogate' WHEN 3 THEN 'rejected'
    WHEN 4 THEN 'failed' ELSE 'accepted' END AS outcome,
  h, distance, surrogate_version,
  theta_1, /* ... */
  w,
  CASE rule WHEN 'plain' THEN 1.0 * (bound > 0) ELSE bound END AS bound_prior,
  CASE
    WHEN code = 1 THEN NULL
    WHEN rule = 'plain' THEN 1.0
    WHEN rule IN ('emulated', 'weighted') THEN bound * factor
    WHEN rule = 'explicit' THEN bound * coalesce(factor, 1.0)
    ELSE bound * kh
  END AS bound_surrogate,
  CASE
    WHEN code <= 2 THEN NULL
    WHEN rule = 'explicit' THEN acceptance
    WHEN rule = 'emulated' THEN bound * factor
    WHEN rule = 'weighted' THEN 1.0 * (k > 0)
    WHEN rule = 'delayed' THEN min(1.0, bound * kh) * min(1.0, factor * k)
    ELSE bound * min(k, kh)
  END AS bound_accept,
  simulated, weight, kind, rule, epsilon, proposal_id, state_id, log_likelihood, power
FROM (
  SELECT *,
    CASE
      WHEN status IS NOT 0 THEN 0.0
      WHEN epsilon IS NULL THEN 1.0
      WHEN u >= 1 THEN 0.0
      ELSE CASE kernel
        WHEN 'uniform' THEN 1.0
        WHEN 'triangular' THEN 1 - u
        WHEN 'epanechnikov' THEN 1 - u*u
        WHEN 'quartic' THEN (1 - u*u) * (1 - u*u)
        WHEN 'triweight' THEN (1 - u*u) * (1 - u*u) * (1 - u*u)
        WHEN 'tricube' THEN (1 - u*u*u) * (1 - u*u*u) * (1 - u*u*u) END
    END AS k,
    CASE
      WHEN h_kernel IS NULL THEN 1.0
      WHEN v IS NULL OR v >= 1 THEN 0.0
      ELSE CASE h_kernel
        WHEN 'uniform' THEN 1.0
        WHEN 'triangular' THEN 1 - v
        WHEN 'epanechnikov' THEN 1 - v*v
        WHEN 'quartic' THEN (1 - v*v) * (1 - v*v)
        WHEN 'triweight' THEN (1 - v*v) * (1 - v*v) * (1 - v*v)
        WHEN 'tricube' THEN (1 - v*v*v) * (1 - v*v*v) * (1 - v*v*v) END
    END AS kh
  FROM (
    SELECT s.run_id, s.phase, s.chain, l.id & 4294967295 AS iteration, l.outcome AS code,
      l.h, l.distance, l.version AS surrogate_version, l.w, l.bound, l.factor, l.weight, l.status,
      theta_1, /* ... */
      l.seed IS NOT NULL AS simulated, s.kind, s.rule, s.kernel, s.epsilon, s.h_kernel,
      l.distance / s.epsilon AS u, max(l.h, 0.0) / s.h_epsilon AS v,
      l.id AS proposal_id, l.id - l.back AS state_id, l.log_likelihood, l.acceptance, s.power
    FROM streams s
    CROSS JOIN log l ON l.id > s.stream_id << 32 AND l.id < (s.stream_id + 1) << 32
    WHERE s.rule IS NOT NULL
  )
);

-- One row a simulation, of the model or of damcmc's cheap model.
CREATE VIEW all_simulations AS
SELECT s.run_id, s.phase, nullif(l.seed, -1) AS seed,
  CASE l.status WHEN 0 THEN 'ok' WHEN 1 THEN 'error' WHEN 2 THEN 'timeout' ELSE 'invalid' END AS status,
  l.distance, l.nanos / 1e9 AS seconds,
  (SELECT message FROM log_details d WHERE d.id = l.id) AS message,
  theta_1, /* ... */
  (SELECT output FROM log_details d WHERE d.id = l.id) AS output,
  s.kind, s.chain, l.id AS simulation_id, l.log_likelihood,
  (SELECT worker FROM log_details d WHERE d.id = l.id) AS worker
FROM streams s
CROSS JOIN log l ON l.id > s.stream_id << 32 AND l.id < (s.stream_id + 1) << 32
WHERE l.seed IS NOT NULL;

-- One row a simulation of the model. simulation_id is its proposal's
-- proposal_id; one of the kind 'ahead' has no proposal.
CREATE VIEW simulations AS
SELECT * FROM all_simulations WHERE kind <> 'cheap';

-- The same with one row for each parameter.
CREATE VIEW simulation_values AS
SELECT s.run_id, s.phase, s.simulation_id, s.status, s.distance, p.name AS parameter,
  CASE p.position
    WHEN 1 THEN theta_1 /* ... */
  END AS value
FROM simulations s
CROSS JOIN parameters p ON p.run_id = s.run_id;

-- One row for each simulation that a run's surrogate learned from.
CREATE VIEW training_points AS
SELECT t.run_id, t.version AS surrogate_version, l.distance,
  theta_1, /* ... */
  l.id AS simulation_id
FROM training_members t
CROSS JOIN log l ON l.id = t.id;

-- One row for each simulation that a fit learned from.
CREATE VIEW fit_simulations AS
SELECT f.run_id, f.role, f.version, l.id AS simulation_id
FROM fits f
CROSS JOIN json_each(f.trained) r
CROSS JOIN log l ON l.id >= json_extract(r.value, '$[0]')
  AND l.id < json_extract(r.value, '$[0]') + json_extract(r.value, '$[1]');

-- One row for each whole SMC generation. Generation 0 is the start.
CREATE VIEW generations AS
SELECT s.run_id, s.phase, s.chain AS generation, s.epsilon, p.ess, s.n_simulated AS n_sim,
  s.n_accepted AS n_acc, p.n_particles, s.power
FROM streams s
CROSS JOIN populations p ON p.stream_id = s.stream_id;

-- One row for each particle of each generation.
CREATE VIEW particles AS
SELECT s.run_id, s.phase, s.chain AS generation, m.id & 4294967295 AS particle,
  1.0 / p.n_particles AS weight, l.distance,
  theta_1, /* ... */
  l.id AS simulation_id, l.log_likelihood
FROM streams s
CROSS JOIN populations p ON p.stream_id = s.stream_id
CROSS JOIN population_members m ON m.id > s.stream_id << 32 AND m.id < (s.stream_id + 1) << 32
CROSS JOIN log l ON l.id = m.state_id;

-- One row a posterior draw. A stream says how it is read: 'states' gives the
-- state after each of its proposals, or without a state the proposal if accepted;
-- 'population' the particles of the run's last whole generation; and 'list' its
-- listed draws. Weights are relative. state_id is the row that the draw came from.
CREATE VIEW states AS
SELECT s.run_id, s.chain, l.id & 4294967295 AS iteration, coalesce(l.weight, 1.0) AS weight, t.distance,
  theta_1, /* ... */
  t.id AS state_id
FROM streams s
CROSS JOIN (SELECT id, outcome, back, weight FROM log) l ON l.id > s.stream_id << 32 AND l.id < (s.stream_id + 1) << 32
CROSS JOIN log t ON t.id = CASE l.outcome WHEN 5 THEN l.id ELSE l.id - l.back END
WHERE s.draws = 'states'
UNION ALL
SELECT r.run_id, 1, m.id & 4294967295, 1.0 / p.n_particles, t.distance,
  theta_1, /* ... */
  t.id
FROM run_records r
CROSS JOIN populations p ON p.stream_id = (
  SELECT max(stream_id) FROM streams CROSS JOIN populations USING (stream_id) WHERE run_id = r.run_id AND draws = 'population')
CROSS JOIN population_members m ON m.id > p.stream_id << 32 AND m.id < (p.stream_id + 1) << 32
CROSS JOIN log t ON t.id = m.state_id
UNION ALL
SELECT s.run_id, 1, m.id & 4294967295, m.weight, t.distance,
  theta_1, /* ... */
  t.id
FROM streams s
CROSS JOIN listed_draws m ON m.id > s.stream_id << 32 AND m.id < (s.stream_id + 1) << 32
CROSS JOIN log t ON t.id = m.state_id
WHERE s.draws = 'list';

-- The same with one row for each parameter, and then for each derived quantity.
-- The view posterior_<run_id> has one run's draws, with a column for each by name.
CREATE VIEW draws AS
SELECT d.run_id, d.chain, d.iteration, p.name AS parameter,
  CASE WHEN p.is_derived THEN
    (SELECT value FROM derived_values v WHERE (v.run_id, v.state_id, v.position) = (d.run_id, d.state_id, p.position))
  ELSE CASE p.position
    WHEN 1 THEN theta_1 /* ... */
  END END AS value,
  d.weight, d.state_id
FROM states d
CROSS JOIN ( -- with UNION ALL, SQLite would read the states twice
  SELECT run_id, 0 AS is_derived, position, name FROM parameters UNION SELECT run_id, 1, position, name FROM derived
) p ON p.run_id = d.run_id;

-- The paper's counts over the phase 'sample', from the rows of "proposals".
-- eff is early rejections over all rejections.
CREATE VIEW efficiency AS
SELECT run_id, n_iter, n_pre, n_sim, n_acc, 1.0 * n_early / nullif(n_iter - n_acc, 0) AS eff,
  (SELECT count(*) FROM simulations s WHERE s.run_id = counts.run_id AND s.phase NOT IN ('predict', 'import')) AS n_sim_total
FROM (
  SELECT r.run_id, count(l.id) AS n_iter, count(l.h) AS n_pre, count(l.seed) AS n_sim,
    count(*) FILTER (WHERE l.outcome = 5) AS n_acc,
    count(*) FILTER (WHERE l.outcome <= 2) AS n_early
  FROM run_records r
  LEFT JOIN streams s ON s.run_id = r.run_id AND s.phase = 'sample' AND s.rule IS NOT NULL
  LEFT JOIN log l ON l.id > s.stream_id << 32 AND l.id < (s.stream_id + 1) << 32
  GROUP BY r.run_id
) AS counts;
