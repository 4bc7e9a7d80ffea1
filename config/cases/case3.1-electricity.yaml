extends: case3.1.yaml
title: "Case 3.1: electricity only"
sharing: {carriers: [electricity]}
