package main

import (
	"context"
	"fmt"
	"net/http"

	"github.com/tidwall/gjson"
)

const (
	evaluationPath = "/access/v1/evaluation"
	question       = `{"subject":{"type":"user","id":"ana","properties":{"department":"finance"}},` +
		`"action":{"name":"invoice.pay"},` +
		`"resource":{"type":"invoice","id":"4711","properties":{"amount":120,"department":"finance"}}}`
)

func rule(effect, action, when string) object {
	return object{"name": effect + " " + action, "effect": effect, "actions": []string{action}, "when": when}
}

// activate makes a policy of one rule, and takes it through its lifecycle.
func (r *rig) activate(ctx context.Context, rule object) error {
	policy, err := r.call(ctx, http.MethodPost, "/api/v1/policies", object{
		"name": rule["name"], "policy_type": "custom", "rules": []object{rule},
	})
	for _, state := range []string{"pending_approval", "active"} {
		if err == nil {
			_, err = r.call(ctx, http.MethodPost, "/api/v1/policies/"+policy.Get("id").String()+"/transitions",
				object{"to": state})
		}
	}
	return err
}

// activatePolicies gives the organization 20. Four are evaluated for the question, and two for each move and alert.
// None stops them.
func (r *rig) activatePolicies(ctx context.Context) error {
	rules := []object{
		rule("deny", "*", "subject.type == 'agent'"),
		rule("allow", "invoice.*", "subject.properties.department == resource.properties.department"),
		rule("deny", "invoice.pay", "resource.properties.amount > 100000"),
		rule("require_approval", "invoice.pay", "resource.properties.amount > 10000"),
		rule("require_approval", "entity_state.*", "action.properties.to == 'production'"),
		rule("deny", "incident.*", "action.properties.to == 'resolved' && subject.type == 'agent'"),
	}
	for i := len(rules); i < 20; i++ {
		rules = append(rules, otherRule(i))
	}
	for _, rule := range rules {
		if err := r.activate(ctx, rule); err != nil {
			return err
		}
	}
	return nil
}

func otherRule(i int) object {
	action := []string{"report%d.read", "report%d.*", "*.step%d"}[i%3]
	return rule("deny", fmt.Sprintf(action, i), fmt.Sprintf("resource.properties.level > %d", i))
}

// evaluations asks one question over and over, once it has seen a rule say yes to it.
func (r *rig) evaluations(ctx context.Context) (load, error) {
	answer, err := fetch(ctx, http.MethodPost, "http://"+r.process.address+evaluationPath, r.key,
		gjson.Parse(question).Value())
	if err == nil && gjson.GetBytes(answer, "context.reason").String() != "allow_rule" {
		err = fmt.Errorf("the question was answered %s", answer)
	}
	request := wire(http.MethodPost, evaluationPath, r.key, question)
	return load{clients: readClients, status: http.StatusOK, request: func(int) []byte { return request }}, err
}

// measureEvaluations asks over AuthZEN, with an API key.
func measureEvaluations(ctx context.Context, r *rig) error {
	if err := r.switchEverythingOn(ctx); err != nil {
		return err
	}
	evaluations, err := r.evaluations(ctx)
	if err == nil {
		_, err = r.compare(ctx, readFloor, evaluations, 0.50)
	}
	return err
}

// measureManyPolicies compares a server that has 1,000 more policies, all about other actions, with one that has not.
func measureManyPolicies(ctx context.Context, few *rig) error {
	return withRig(ctx, few.options, func(ctx context.Context, many *rig) error {
		if err := inParallel(ctx, 1000, func(ctx context.Context, i int) error {
			return many.activate(ctx, otherRule(100+i))
		}); err != nil {
			return err
		}
		var evaluations, moves [2]load
		rigs := [2]*rig{few, many}
		for i, r := range rigs {
			err := r.activatePolicies(ctx)
			if err == nil {
				err = r.registerDoors(ctx)
			}
			if err == nil {
				evaluations[i], err = r.evaluations(ctx)
			}
			if err != nil {
				return err
			}
			moves[i] = r.doorMoves()
		}
		const compared = "with 1,020 policies, of the rate with 20"
		if err := compareRigs(ctx, "evaluations "+compared, 0.8, rigs, evaluations); err != nil {
			return err
		}
		return compareRigs(ctx, "transitions "+compared, 0.8, rigs, moves)
	})
}

func compareRigs(ctx context.Context, name string, target float64, rigs [2]*rig, loads [2]load) error {
	ratios := make([]float64, 1+rigs[0].rounds)
	for round := range ratios {
		var rates [2]float64
		for i, r := range rigs {
			m, err := r.profiled(ctx, loads[i], i == 1 && round == len(ratios)-1)
			if err != nil {
				return err
			}
			rates[i] = m.perSecond
		}
		ratios[round] = rates[1] / rates[0]
	}
	ratios = ratios[1:] // the first round warms both up
	ratio := median(ratios)
	fmt.Printf("  %s: %.2f (rounds %.2f), target at least %.2f: %s\n",
		name, ratio, ratios, target, verdict(ratio >= target))
	return nil
}
