package locations

import (
	"math"
	"strconv"
	"strings"
)

const (
	// earthRadius is the mean radius of the WGS84 ellipsoid, in meters.
	earthRadius = 6371008.8
	degree      = math.Pi / 180
)

// point is in degrees.
type point struct{ latitude, longitude float64 }

// point rounds to a tenth of a millimeter. PostgreSQL refuses to multiply numbers that are much smaller.
func (c *Coordinates) point() point {
	const steps = 1e9
	return point{math.Round(c.Latitude*steps) / steps, math.Round(c.Longitude*steps) / steps}
}

// parsePoint reads "latitude,longitude".
func parsePoint(s string) (point, bool) {
	first, second, _ := strings.Cut(s, ",")
	latitude, firstErr := strconv.ParseFloat(strings.TrimSpace(first), 64)
	longitude, secondErr := strconv.ParseFloat(strings.TrimSpace(second), 64)
	c := Coordinates{Latitude: latitude, Longitude: longitude}
	return c.point(), firstErr == nil && secondErr == nil && math.Abs(latitude) <= 90 && math.Abs(longitude) <= 180
}

func haversine(radians float64) float64 { return math.Pow(math.Sin(radians/2), 2) }

// metersTo is the great-circle distance, to the millimeter.
func (p point) metersTo(q point) float64 {
	h := haversine((q.latitude-p.latitude)*degree) +
		math.Cos(p.latitude*degree)*math.Cos(q.latitude*degree)*haversine((q.longitude-p.longitude)*degree)
	return math.Round(2*earthRadius*math.Asin(math.Sqrt(min(h, 1)))*1000) / 1000
}

// circle is all that is within an angle, in radians, of its center.
type circle struct {
	center point
	angle  float64
}

// circleAround allows a millimeter more, so that a distance which the API gave finds what it was measured to.
func circleAround(center point, meters float64) circle {
	return circle{center, min((meters+0.001)/earthRadius, math.Pi)}
}

// box holds a circle. Its west is greater than its east if it crosses the date line.
type box struct{ south, north, west, east float64 }

func (c circle) box() box {
	b := box{c.center.latitude - c.angle/degree, c.center.latitude + c.angle/degree, -180, 180}
	if b.south <= -90 || b.north >= 90 { // around a pole, every longitude is near
		return b
	}
	reach := math.Asin(min(math.Sin(c.angle)/math.Cos(c.center.latitude*degree), 1)) / degree
	b.west = math.Remainder(c.center.longitude-reach, 360)
	b.east = math.Remainder(c.center.longitude+reach, 360)
	return b
}
