-- What shape has each marginal? The weighted share of the draws in up to 20 bins.
--
-- A bin holds its lower end, and the last one its upper end too. The bins of an
-- integer parameter each hold equally many whole numbers. Draws that weigh next to
-- nothing are left out, since they may lie far away.
WITH RECURSIVE weighed AS (
  SELECT run_id, parameter, value, sum(weight) AS w, max(max(weight)) OVER (PARTITION BY run_id, parameter) AS heaviest
  FROM draws
  WHERE value IS NOT NULL -- a derived quantity may lack one
  GROUP BY run_id, parameter, value
),
points AS MATERIALIZED (SELECT * FROM weighed WHERE w > 1e-6 * heaviest),
ranges AS (
  SELECT run_id, parameter, sum(w) AS total, min(value) AS low, max(value) - min(value) AS span
  FROM points
  GROUP BY run_id, parameter
),
grids AS MATERIALIZED (
  SELECT r.run_id, parameter, position, total, low,
    iif(prior LIKE 'integer%', CAST(span / 20 AS INTEGER) + 1, span / 20) AS width,
    CASE WHEN prior LIKE 'integer%' THEN CAST(span / (CAST(span / 20 AS INTEGER) + 1) AS INTEGER) + 1
      WHEN span = 0 THEN 1 ELSE 20 END AS n_bins
  FROM ranges r LEFT JOIN parameters p ON p.run_id = r.run_id AND p.name = parameter
),
filled AS MATERIALIZED (
  SELECT run_id, parameter, min(1 + coalesce(CAST((value - low) / width AS INTEGER), 0), n_bins) AS bin, sum(w) / total AS share
  FROM points CROSS JOIN grids USING (run_id, parameter)
  GROUP BY run_id, parameter, bin
),
bins (bin) AS (SELECT 1 UNION ALL SELECT bin + 1 FROM bins WHERE bin < 20)
SELECT run_id, parameter, bin, low + (bin - 1) * width AS lower, low + bin * width AS upper, coalesce(share, 0.0) AS share,
  substr('########################################', 1,
    round(40 * coalesce(share, 0) / max(share) OVER (PARTITION BY run_id, parameter))) AS bar
FROM grids JOIN bins ON bin <= n_bins LEFT JOIN filled USING (run_id, parameter, bin)
ORDER BY run_id, position NULLS LAST, parameter, bin;
