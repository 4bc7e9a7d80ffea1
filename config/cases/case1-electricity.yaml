extends: case1.yaml
title: "Case 1: electricity only"
sharing: {carriers: [electricity]}
