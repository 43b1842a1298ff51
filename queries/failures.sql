-- Where in parameter space does the simulator fail, and why? The failure rate along each parameter.
--
-- The simulations are sorted into ten bins of about equal size. Each shows the
-- range in which its failures lie, and the message of its latest, shortened; the
-- view simulations_<run_id> has them all. A run without failures has no rows.
WITH binned AS (
  SELECT run_id, parameter, value, simulation_id, status <> 'ok' AS failed,
    min(CAST(10 * percent_rank() OVER (PARTITION BY run_id, parameter ORDER BY value) AS INTEGER), 9) AS bin
  FROM simulation_values
  WHERE phase <> 'predict' AND run_id IN (SELECT run_id FROM streams WHERE n_failed > 0 AND kind <> 'cheap')
),
bins AS (
  SELECT run_id, parameter, min(value) AS lower, max(value) AS upper, count(*) AS n_sim, sum(failed) AS n_failed,
    min(value) FILTER (WHERE failed) AS failed_from, max(value) FILTER (WHERE failed) AS failed_to,
    max(simulation_id) FILTER (WHERE failed) AS latest
  FROM binned
  GROUP BY run_id, parameter, bin
)
SELECT b.run_id, parameter, lower, upper, n_sim, n_failed, 1.0 * n_failed / n_sim AS failure_rate, failed_from, failed_to,
  CASE l.status WHEN 1 THEN 'error' WHEN 2 THEN 'timeout' WHEN 3 THEN 'invalid' END AS status,
  replace(iif(length(message) > 150, substr(message, 1, 50) || ' ... ' || substr(message, -95), message), char(10), ' | ') AS message
FROM bins b
JOIN parameters p ON p.run_id = b.run_id AND p.name = parameter
LEFT JOIN log l ON l.id = latest
LEFT JOIN log_details d ON d.id = latest
ORDER BY b.run_id, position, lower;
