extends: case3.2.yaml
title: "Case 3.2: heat only"
sharing: {carriers: [heat]}
