-- How fast did SMC lower its tolerance, and at what cost? One row a generation, the pilot's too.
--
-- Generation 0 is the start. An empty epsilon is infinite. n_sim_so_far also
-- counts what the pilot spent outside its whole generations. The method exact
-- raises the likelihood's power instead; a file of format 1 has only the NULL below.
WITH spent AS MATERIALIZED (
  SELECT run_id, phase, chain AS generation, stream_id,
    sum(n_simulated) OVER (PARTITION BY run_id ORDER BY stream_id) AS n_sim_so_far
  FROM streams
  WHERE phase NOT IN ('audit', 'predict', 'import')
)
SELECT run_id, phase, generation, epsilon, g.n_particles, g.ess, n_sim, n_acc,
  1.0 * n_acc / nullif(n_sim, 0) AS accepted_per_sim, n_sim_so_far,
  (SELECT power FROM streams s WHERE s.stream_id = spent.stream_id) AS power
FROM (SELECT run_id, phase, generation, epsilon, n_particles, ess, n_sim, n_acc, NULL AS power FROM generations) g
JOIN spent USING (run_id, phase, generation)
JOIN populations USING (stream_id)
ORDER BY run_id, stream_id;
