-- What are the weighted mean, standard deviation and range of each parameter?
--
-- Deviations are taken from the mean before they are squared, so values such as
-- 1e9 + 0.001 keep their digits. As in "abcdb summary", the variance divides by
-- n - 1, where n is the Kish size of the draws.
WITH RECURSIVE points AS MATERIALIZED (
  SELECT run_id, parameter, value, count(*) AS n, sum(weight) AS w, sum(weight * weight) AS ww
  FROM draws
  WHERE value IS NOT NULL -- a derived quantity may lack one
  GROUP BY run_id, parameter, value
),
centres AS MATERIALIZED (
  SELECT run_id, parameter, sum(n) AS n_draws, min(value) AS min, max(value) AS max,
    sum(w) AS total, sum(ww) AS squares, max(min(sum(w * value) / sum(w), max(value)), min(value)) AS centre
  FROM points
  GROUP BY run_id, parameter
),
moments AS MATERIALIZED (
  SELECT run_id, parameter, n_draws, min, max, centre + sum(w * (value - centre)) / total AS mean,
    (sum(w * (value - centre) * (value - centre)) - sum(w * (value - centre)) * sum(w * (value - centre)) / total)
      / iif(n_draws > 1, total - squares / total, NULL) AS variance
  FROM points CROSS JOIN centres USING (run_id, parameter)
  GROUP BY run_id, parameter
),
-- Newton's square root, since not every build of SQLite has sqrt().
roots (run_id, parameter, square, root) AS (
  SELECT run_id, parameter, variance, iif(variance <= 0, 0.0, max(variance, 1.0)) FROM moments
  UNION ALL
  SELECT run_id, parameter, square, (root + square / root) / 2 FROM roots WHERE (root + square / root) / 2 < root
)
SELECT m.run_id, m.parameter, n_draws, mean, sd, variance, min, max
FROM moments m
JOIN (SELECT run_id, parameter, min(root) AS sd FROM roots GROUP BY run_id, parameter) USING (run_id, parameter)
LEFT JOIN parameters p ON p.run_id = m.run_id AND p.name = m.parameter
ORDER BY m.run_id, p.position NULLS LAST, m.parameter;
