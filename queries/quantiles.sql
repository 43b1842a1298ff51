-- What are the weighted median and the 50%, 90% and 95% intervals of each parameter?
--
-- As in "abcdb summary": lined up by value, the draws are averaged over a window
-- as wide as one effective draw. With equal weights that is R's quantile().
WITH points AS MATERIALIZED (
  SELECT run_id, parameter, value, sum(weight) AS w, sum(weight * weight) AS ww,
    sum(sum(weight)) OVER (PARTITION BY run_id, parameter ORDER BY value ROWS UNBOUNDED PRECEDING) AS reached
  FROM draws
  WHERE value IS NOT NULL -- a derived quantity may lack one
  GROUP BY run_id, parameter, value
),
sizes AS (
  SELECT run_id, parameter, max(reached) AS total, sum(ww) / sum(w) AS width
  FROM points
  GROUP BY run_id, parameter
),
levels (p) AS (VALUES (0.025), (0.05), (0.25), (0.5), (0.75), (0.95), (0.975)),
windows AS MATERIALIZED (
  SELECT run_id, parameter, p, p * (total - width) AS low, p * (total - width) + width AS high
  FROM sizes, levels
),
quantiles AS (
  SELECT run_id, parameter, p,
    sum(value * (min(reached, high) - max(reached - w, low))) / sum(min(reached, high) - max(reached - w, low)) AS q
  FROM points CROSS JOIN windows USING (run_id, parameter)
  WHERE reached > low AND reached - w < high
  GROUP BY run_id, parameter, p
)
SELECT q.run_id, parameter,
  max(q) FILTER (WHERE p = 0.025) AS q2_5,
  max(q) FILTER (WHERE p = 0.05) AS q5,
  max(q) FILTER (WHERE p = 0.25) AS q25,
  max(q) FILTER (WHERE p = 0.5) AS median,
  max(q) FILTER (WHERE p = 0.75) AS q75,
  max(q) FILTER (WHERE p = 0.95) AS q95,
  max(q) FILTER (WHERE p = 0.975) AS q97_5
FROM quantiles q LEFT JOIN parameters ON parameters.run_id = q.run_id AND name = parameter
GROUP BY q.run_id, parameter
ORDER BY q.run_id, position NULLS LAST, parameter;
