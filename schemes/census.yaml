# The UCI census income data, adult.data and adult.test. The files have no header: add --no-header.
version: 1
target: class
missing: ["?", ""]
attributes:
  age: {type: ratio, unit: years}
  workclass:
    type: nominal
    values: [Federal-gov, Local-gov, Never-worked, Private, Self-emp-inc, Self-emp-not-inc,
             State-gov, Without-pay]
  # The survey's sampling weight: how many people the row stands for.
  fnlwgt: {type: absolute, unit: people}
  # In the order of education-num.
  education:
    type: ordinal
    values: [Preschool, 1st-4th, 5th-6th, 7th-8th, 9th, 10th, 11th, 12th, HS-grad, Some-college,
             Assoc-voc, Assoc-acdm, Bachelors, Masters, Prof-school, Doctorate]
  education-num: {type: interval, unit: levels}
  marital-status:
    type: nominal
    values: [Divorced, Married-AF-spouse, Married-civ-spouse, Married-spouse-absent,
             Never-married, Separated, Widowed]
  occupation:
    type: nominal
    values: [Adm-clerical, Armed-Forces, Craft-repair, Exec-managerial, Farming-fishing,
             Handlers-cleaners, Machine-op-inspct, Other-service, Priv-house-serv, Prof-specialty,
             Protective-serv, Sales, Tech-support, Transport-moving]
  relationship:
    type: nominal
    values: [Husband, Not-in-family, Other-relative, Own-child, Unmarried, Wife]
  race: {type: nominal, values: [Amer-Indian-Eskimo, Asian-Pac-Islander, Black, Other, White]}
  sex: {type: nominal, values: [Female, Male]}
  capital-gain: {type: ratio, unit: dollars}
  capital-loss: {type: ratio, unit: dollars}
  hours-per-week: {type: ratio, unit: hours}
  # Spelt as in the files.
  native-country:
    type: nominal
    values: [Cambodia, Canada, China, Columbia, Cuba, Dominican-Republic, Ecuador, El-Salvador,
             England, France, Germany, Greece, Guatemala, Haiti, Holand-Netherlands, Honduras,
             Hong, Hungary, India, Iran, Ireland, Italy, Jamaica, Japan, Laos, Mexico, Nicaragua,
             Outlying-US(Guam-USVI-etc), Peru, Philippines, Poland, Portugal, Puerto-Rico,
             Scotland, South, Taiwan, Thailand, Trinadad&Tobago, United-States, Vietnam,
             Yugoslavia]
  class: {type: nominal, values: ["<=50K", ">50K"]}
hierarchy:
  person: [age, race, sex, native-country]
  household: [marital-status, relationship]
  schooling: [education, education-num]
  work: [workclass, occupation, hours-per-week]
  capital: [capital-gain, capital-loss]
  survey: [fnlwgt]
