-- Is h a lower bound as often as it should be? The share of simulated distances at or above it.
--
-- "coverage" should be near "nominal", or above it where the guard lowered h.
-- Only proposals that h let through were simulated, so this cannot show what h
-- wrongly rejected; "abcdb audit" measures that.
WITH covered AS (
  SELECT run_id, surrogate_version, count(*) AS n_sim, avg(distance >= h) AS coverage,
    avg(distance - h) AS mean_gap, avg(distance < epsilon) AS within_epsilon
  FROM proposals
  WHERE phase IN ('warmup', 'sample') AND surrogate_version IS NOT NULL AND h IS NOT NULL AND distance IS NOT NULL
    AND rule <> 'explicit' -- there h predicts a log likelihood
  GROUP BY run_id, surrogate_version
)
SELECT run_id, surrogate_version, n_sim, 1 - json_extract(settings, '$.surrogate.quantile') AS nominal,
  coverage, mean_gap, within_epsilon
FROM covered JOIN runs USING (run_id)
ORDER BY run_id, surrogate_version;
