package app_test

// componentChanges are in a resource's history, and must make no version of it.
func componentChanges(w *world, path string) []func() {
	return []func(){
		func() { w.owner.Put(path+"/components/x-note", JSON{"name": "Not the owner's"}) },
		func() { w.owner.Delete(path + "/components/x-note") },
	}
}

func init() {
	subjects["person"] = func(w *world) subject {
		path := "/people/" + w.person()
		return subject{path: path, others: componentChanges(w, path), fields: generated{
			"full_name": anyName, "avatar_url": anyURL, "location_id": oneOf(nil, w.location()),
			"allowed_tools": oneOf(nil, []string{"é", "b"}), "employment_status": oneOf("active", "contractor"),
		}}
	}
	subjects["unit"] = func(w *world) subject {
		path := "/units/" + w.unit()
		return subject{path: path, states: []string{
			"suspended", "active",
		}, others: componentChanges(w, path), fields: generated{
			"name": anyName, "parent_id": oneOf(nil, w.unit()), "location_ids": oneOf(nil, []string{w.location()}),
			"members": oneOf(nil, []JSON{
				{"person_id": w.person(), "roles": []JSON{{"title": "Lead", "level": "lead", "is_manager": true}}},
			}),
		}}
	}
	subjects["location"] = func(w *world) subject {
		return subject{path: "/locations/" + w.location(), fields: generated{
			"name": anyName, "metadata": anyObject, "location_type": oneOf("hybrid", "logical"),
			"coordinates": oneOf(nil, JSON{"latitude": -0.1, "longitude": 180, "altitude": 1e-7}),
			"virtual":     oneOf(nil, JSON{"platform": "chat", "platform_id": "C1", "platform_data": JSON{"a": 1}}),
		}}
	}
}
