-- Did Eff hold up? The counts in each tenth of the sampling phase, or in each SMC generation.
--
-- Batches of candidates that follow the generations are numbered on from them, and
-- the walkers that follow those are the last part.
WITH lengths AS MATERIALIZED (
  SELECT run_id, max(kind = 'generation' OR stream_id IN (SELECT stream_id FROM populations)) AS by_generation,
    max(last_iteration) AS iterations, max(chain) FILTER (WHERE kind = 'generation') AS last_generation,
    max(chain) FILTER (WHERE kind = 'candidates') AS last_batch
  FROM streams
  WHERE phase = 'sample' AND rule IS NOT NULL
  GROUP BY run_id
),
parts AS (
  SELECT run_id, iif(by_generation,
    iif(kind IN ('walk', 'bridge'), last_batch + 1, chain) + iif(kind IN ('candidates', 'walk', 'bridge'), coalesce(last_generation, 0), 0),
    1 + (iteration - 1) * 10 / iterations) AS part,
    min(iteration) AS first_iteration, max(iteration) AS last_iteration,
    count(*) AS n_iter, sum(simulated) AS n_sim, sum(outcome = 'accepted') AS n_acc,
    sum(outcome IN ('early_prior', 'early_surrogate')) AS n_early
  FROM lengths CROSS JOIN proposals USING (run_id)
  WHERE phase = 'sample'
  GROUP BY run_id, part
)
SELECT run_id, part, first_iteration, last_iteration, n_iter, n_sim, n_acc,
  1.0 * n_early / nullif(n_iter - n_acc, 0) AS eff,
  1.0 * sum(n_early) OVER so_far / nullif(sum(n_iter - n_acc) OVER so_far, 0) AS eff_so_far
FROM parts
WINDOW so_far AS (PARTITION BY run_id ORDER BY part)
ORDER BY run_id, part;
