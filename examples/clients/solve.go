// Solves a model file in one call: go run solve.go URL FILE
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"os"
)

func main() {
	model, err := os.Open(os.Args[2])
	check(err)
	response, err := http.Post(os.Args[1]+"/v1/solve?time_limit=60", "application/octet-stream", model)
	check(err)
	defer response.Body.Close()

	var job struct {
		Error  *struct{ Message string }
		Result struct {
			Status    string
			Objective *float64
		}
	}
	check(json.NewDecoder(response.Body).Decode(&job))
	switch {
	case job.Error != nil:
		log.Fatal(job.Error.Message)
	case job.Result.Objective == nil:
		fmt.Println(job.Result.Status)
	default:
		fmt.Println(job.Result.Status, *job.Result.Objective)
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
