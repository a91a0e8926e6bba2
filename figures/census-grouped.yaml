# The census data with its nominal values in a few meaningful groups, for binary axes.
version: 1
target: class
attributes:
  age: {type: ratio, unit: years}
  workclass:
    type: nominal
    groups:
      private: [Private]
      government: [Federal-gov, Local-gov, State-gov]
      self-employed: [Self-emp-inc, Self-emp-not-inc]
      unpaid: [Never-worked, Without-pay]
  fnlwgt: {type: absolute}
  education: {type: ignore}
  education-num: {type: interval}
  marital-status:
    type: nominal
    groups:
      married: [Married-AF-spouse, Married-civ-spouse, Married-spouse-absent]
      once married: [Divorced, Separated, Widowed]
      never married: [Never-married]
  occupation:
    type: nominal
    groups:
      professional: [Exec-managerial, Prof-specialty]
      office: [Adm-clerical, Sales, Tech-support]
      manual: [Craft-repair, Farming-fishing, Handlers-cleaners, Machine-op-inspct,
               Transport-moving]
      service: [Armed-Forces, Other-service, Priv-house-serv, Protective-serv]
  relationship:
    type: nominal
    groups:
      spouse: [Husband, Wife]
      relative: [Other-relative, Own-child]
      single: [Not-in-family, Unmarried]
  race: {type: nominal}
  sex: {type: nominal}
  capital-gain: {type: ratio}
  capital-loss: {type: ratio}
  hours-per-week: {type: ratio}
  native-country: {type: ignore}
  class: {type: nominal, values: ["<=50K", ">50K"]}
