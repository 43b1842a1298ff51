package screen

import (
	"context"
	"fmt"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
	"abcdb/surrogate"
)

type checkpoint struct {
	// Version is the newest surrogate's, or 0. Trained is set also if the run
	// has to do without one.
	Trained bool    `json:"trained"`
	Version int     `json:"surrogate_version"`
	Screen  []Layer `json:"screen,omitempty"`
	// Updates counts the online updates that were due so far.
	Updates int `json:"updates"`
}

// A Surrogate is a run's Gaussian process, over all its versions.
type Surrogate struct {
	versions
	space  *prior.Space
	design design.Source
	saved  *checkpoint
	// heldOut predicts at the design, and ranked sorts it, once they were needed.
	heldOut *Predictions
	ranked  ranked
}

// Open returns the surrogate as far as the run has got with it. One that is never
// trained screens nothing.
func Open(log *runlog.Log, space *prior.Space, d design.Source, o Options) (*Surrogate, error) {
	saved, err := runlog.Attach[checkpoint](log)
	return &Surrogate{versions: versions{o, log, map[int]*surrogate.Model{}}, space: space, design: d, saved: saved}, err
}

// Trained reports whether [Surrogate.Train] is done.
func (s *Surrogate) Trained() bool { return s.saved.Trained }

// Exists reports whether the run has a surrogate.
func (s *Surrogate) Exists() bool { return s.saved.Version > 0 }

// Layers returns those of the present screen.
func (s *Surrogate) Layers() []Layer { return s.saved.Screen }

// Screen returns the present h, or nil if there is none.
func (s *Surrogate) Screen(epsilon float64) (*Screen, error) {
	return s.ScreenOf(s.saved.Screen, epsilon)
}

// Adopt makes a screen the present one, from the next milestone on.
func (s *Surrogate) Adopt(narrowed *Screen) { s.saved.Screen = narrowed.Layers }

// Obstacle says why the design cannot train a surrogate, or "".
func (s *Surrogate) Obstacle() (string, error) {
	const fewestPoints = 5
	d, err := s.design()
	if err != nil {
		return "", err
	}
	switch within := d.Within(s.Target.Epsilon); {
	case len(d.Points) < fewestPoints:
		return fmt.Sprintf("only %d simulations of the pilot succeeded", len(d.Points)), nil
	case s.Fixed && s.MaxLoss < 1 && within < design.EnoughPoints:
		return fmt.Sprintf("only %d of the pilot's %d simulations came within epsilon, too few to tell what it would cut off", within, len(d.Points)), nil
	}
	return "", nil
}

// Train fits the first version, or notes that the run has to do without.
func (s *Surrogate) Train(ctx context.Context) error {
	if s.saved.Trained {
		return nil
	}
	why, err := s.Obstacle()
	if err != nil {
		return err
	}
	if why != "" {
		s.saved.Trained = true
		return s.notify("no_surrogate", fmt.Sprintf(
			"The posterior is sound, but it took more simulations than it might: nothing was rejected early by the surrogate, since %s. Next time try %s, or a larger epsilon.", why, s.Remedy))
	}
	d, err := s.design()
	if err != nil {
		return err
	}
	data := s.trainingData(d)
	model, err := data.fit(ctx, surrogate.Options{Kind: s.Kind, Log: s.Log, Focus: s.focus(d)})
	if err != nil {
		return err
	}
	s.saved.Trained = true
	return s.addVersion(ctx, model, data.ids)
}

func (s *Surrogate) notify(topic, message string) error {
	return s.log.Save(record.Milestone{Notices: []record.Notice{{Topic: topic, Message: message}}})
}

func (s *Surrogate) addVersion(ctx context.Context, model *surrogate.Model, added []record.ID) error {
	encoded, err := model.MarshalBinary()
	if err != nil {
		return err
	}
	d, err := s.design()
	if err != nil {
		return err
	}
	s.saved.Version++
	s.models[s.saved.Version] = model
	var m record.Milestone
	if s.Fixed {
		if m.Guard, err = s.guardAlone(ctx); err != nil {
			return err
		}
	}
	m.Surrogate = &record.SurrogateVersion{Version: s.saved.Version, Focus: s.focus(d), Added: added, Model: encoded}
	return s.log.Save(m)
}

// guardByDesign judges the newest version by its held-out predictions at the design.
func (s *Surrogate) guardByDesign(layers []Layer) (guard, error) {
	if s.heldOut == nil {
		d, err := s.design()
		if err != nil {
			return guard{}, err
		}
		s.heldOut, s.ranked = PredictAt(d.Points), rank(d.Points)
		s.heldOut.heldOut = map[record.ID]bool{}
		for _, id := range s.trainingData(d).ids {
			s.heldOut.heldOut[id] = true
		}
	}
	return guard{&s.versions, s.heldOut, s.ranked, layers, s.saved.Version}, nil
}

// guardAlone makes the newest version the whole screen, at the target.
func (s *Surrogate) guardAlone(ctx context.Context) (*record.Guard, error) {
	g, err := s.guardByDesign(nil)
	if err != nil {
		return nil, err
	}
	epsilon := s.Target.Epsilon
	threshold, err := g.threshold(ctx, epsilon, []float64{epsilon})
	if err != nil {
		return nil, err
	}
	s.saved.Screen = []Layer{{s.saved.Version, threshold}}
	return g.report(ctx, threshold, epsilon, epsilon)
}
