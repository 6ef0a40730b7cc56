package app

import (
	"reflect"
	"slices"
	"strings"
)

// unwired names the dependencies that some services lack. Services that need each other are
// given some after they are made, and one that is forgotten would otherwise fail only when it is used.
func unwired(services reflect.Value, path string) (missing []string) {
	for field, value := range services.Fields() {
		if !field.IsExported() {
			continue
		}
		name := strings.TrimPrefix(path+"."+field.Name, ".")
		switch kind := value.Kind(); {
		case kind == reflect.Struct && field.Anonymous:
			missing = append(missing, unwired(value, path)...)
		case kind == reflect.Pointer && path == "" && !value.IsNil():
			missing = append(missing, unwired(value.Elem(), name)...)
		case slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Interface, reflect.Func, reflect.Slice, reflect.Map},
			kind) && value.IsNil():
			missing = append(missing, name)
		case kind == reflect.Map && value.Len() == 0:
			missing = append(missing, name)
		}
	}
	return missing
}
