package transfer

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rolebook/internal/core/structure"
	"rolebook/internal/core/team"
	"rolebook/internal/lib/text"
)

// A team's path is the names of the teams down to it, with / between them. A / or \ in a name has a \ before it.
// Where teams have the same name and place, the second ends in \2, and so on.

// step is one team of a path.
type step struct {
	name string
	// twin counts the older teams of that name.
	twin int
}

var (
	stepPattern = regexp.MustCompile(`(?s)(\\.|[^/])+`)
	twinPattern = regexp.MustCompile(`^((?:\\.|[^\\])*)\\([2-9]|[1-9]\d{1,3})$`)
	escape      = strings.NewReplacer(`\`, `\\`, `/`, `\/`)
	unescape    = strings.NewReplacer(`\\`, `\`, `\/`, `/`)
)

func (s step) String() string {
	if s.twin > 0 {
		return fmt.Sprint(escape.Replace(s.name), `\`, s.twin+1)
	}
	return escape.Replace(s.name)
}

func readPath(path string) (steps []step) {
	for _, written := range stepPattern.FindAllString(path, structure.MaxLevels) {
		s := step{name: strings.TrimSpace(written)}
		if m := twinPattern.FindStringSubmatch(s.name); m != nil {
			number, _ := strconv.Atoi(m[2])
			s = step{m[1], number - 1}
		}
		if s.name = unescape.Replace(s.name); s.name != "" {
			steps = append(steps, s)
		}
	}
	return steps
}

// teamIndex finds a company's teams by their paths.
type teamIndex struct {
	chart *team.Chart
	// named holds the teams of one name below one team, oldest first.
	named map[teamKey][]*team.Team
}

type teamKey struct {
	parent *team.Team
	name   string
}

func indexTeams(chart *team.Chart) teamIndex {
	x := teamIndex{chart, map[teamKey][]*team.Team{}}
	for _, id := range slices.Sorted(maps.Keys(chart.Teams)) {
		x.add(chart.Teams[id])
	}
	return x
}

func (x teamIndex) key(t *team.Team) teamKey {
	return teamKey{x.chart.TeamAbove(t.NodeID), text.Key(t.Name)}
}

func (x teamIndex) add(t *team.Team) { x.named[x.key(t)] = append(x.named[x.key(t)], t) }

// find returns nil if there is no team at a path.
func (x teamIndex) find(path string) (found *team.Team) {
	for _, s := range readPath(path) {
		twins := x.named[teamKey{found, text.Key(s.name)}]
		if s.twin >= len(twins) {
			return nil
		}
		found = twins[s.twin]
	}
	return found
}

// path is "" for nil.
func (x teamIndex) path(t *team.Team) string {
	if t == nil {
		return ""
	}
	key := x.key(t)
	written := step{t.Name, slices.Index(x.named[key], t)}.String()
	if key.parent == nil {
		return written
	}
	return x.path(key.parent) + "/" + written
}

// depth counts the teams down to one.
func (x teamIndex) depth(t *team.Team) (levels int) {
	for ; t != nil; t = x.chart.TeamAbove(t.NodeID) {
		levels++
	}
	return levels
}
