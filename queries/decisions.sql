-- Does every stored decision follow from its stored numbers? n_disagree must be 0.
--
-- Each outcome is derived again from the uniform draw and the three bounds. A
-- proposal must also start where its chain stood, or from a particle of the
-- generation before, and a particle must stand where its move left it. Under the
-- rule 'explicit' a particle moves many times, so it may also start from an earlier move.
-- A walker starts from a draw, or from an earlier move.
WITH checked AS (
  SELECT run_id, proposal_id, coalesce(
    w >= 0 AND w < 1
    AND outcome = CASE
      WHEN (w < bound_prior) IS NOT TRUE THEN 'early_prior'
      WHEN (w < bound_surrogate) IS NOT TRUE THEN 'early_surrogate'
      WHEN distance IS NULL AND (SELECT status FROM log WHERE id = proposal_id) > 0 THEN 'failed'
      WHEN w < bound_accept THEN 'accepted'
      ELSE 'rejected' END
    AND simulated = (rule <> 'emulated' AND outcome NOT IN ('early_prior', 'early_surrogate'))
    AND CASE
      WHEN kind = 'chain' AND iteration > 1 THEN state_id = (
        SELECT iif(l.outcome = 5, l.id, l.id - l.back) FROM log l WHERE l.id = proposal_id - 1)
      WHEN kind = 'chain' THEN state_id = coalesce((
        SELECT iif(l.outcome = 5, l.id, l.id - l.back)
        FROM streams s CROSS JOIN log l ON l.id = (s.stream_id << 32) + s.last_iteration
        WHERE p.phase = 'sample' AND (s.run_id, s.phase, s.kind, s.chain) = (p.run_id, 'warmup', 'chain', p.chain)
      ), (SELECT id FROM log WHERE id = state_id))
      WHEN kind = 'generation' AND rule = 'explicit' THEN
        iif(state_id >> 32 = proposal_id >> 32,
          state_id < proposal_id AND (SELECT outcome FROM log WHERE id = state_id) = 5,
          (run_id, phase, chain - 1, state_id) IN (SELECT run_id, phase, generation, simulation_id FROM particles))
      WHEN kind = 'walk' THEN state_id < proposal_id AND (SELECT outcome FROM log WHERE id = state_id) = 5
      WHEN kind = 'generation' THEN iif(
        (run_id, phase, chain - 1, state_id) IN (SELECT run_id, phase, generation, simulation_id FROM particles),
        NOT EXISTS (
          SELECT 1 FROM population_members m
          WHERE m.id = proposal_id AND m.state_id <> iif(p.outcome = 'accepted', proposal_id, p.state_id)),
        0)
      ELSE state_id IS NULL END, 0) AS agrees
  FROM proposals p
),
counts AS (
  SELECT run_id, count(*) AS n_checked, count(*) FILTER (WHERE NOT agrees) AS n_disagree,
    min(proposal_id) FILTER (WHERE NOT agrees) AS first_proposal_id
  FROM (SELECT * FROM checked LIMIT -1) -- the limit has "agrees" worked out only once
  GROUP BY run_id
)
SELECT run_id, coalesce(n_checked, 0) AS n_checked, coalesce(n_disagree, 0) AS n_disagree, first_proposal_id
FROM runs LEFT JOIN counts USING (run_id)
ORDER BY run_id;
