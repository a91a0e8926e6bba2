"""The Python peers, each as a whole program: python peers.py NAME TABLE [ARGUMENT…]."""

import csv
import json
import sys


def wittgenstein(path: str, target: str, positive: str) -> None:
    import pandas as pd
    from wittgenstein import RIPPER

    frame = pd.read_csv(path)
    learner = RIPPER(random_state=0)
    learner.fit(frame, class_feat=target, pos_class=positive)
    learner.out_model()


def eclat(path: str, target: str, positive: str, length: str) -> None:
    """Print how many `=` conjunctions match a case of the class, and how many of them are pure."""
    import fim

    sides: tuple[list[list[str]], list[list[str]]] = ([], [])
    with open(path, newline="") as stream:
        for row in csv.DictReader(stream):
            own = row.pop(target) == positive
            sides[own].append([f"{name}={cell}" for name, cell in row.items()])
    others, own = (
        {frozenset(found[0]) for found in fim.eclat(side, supp=-1, zmin=1, zmax=int(length))}
        for side in sides
    )
    print(len(own), len(own - others))


def pyarrow(path: str) -> None:
    from pyarrow import csv

    csv.write_csv(csv.read_csv(path), sys.stdout.buffer)


def scan(folder: str) -> None:
    """Decode every cell of the parts, on all cores, and print how many bytes that made."""
    from pyarrow import dataset

    print(sum(batch.nbytes for batch in dataset.dataset(folder).to_batches()))


def lightgbm(path: str, target: str, positive: str) -> None:
    import lightgbm
    import pandas as pd

    frame = pd.read_csv(path)
    labels = frame.pop(target) == positive
    words = frame.select_dtypes(exclude="number").columns
    cases = lightgbm.Dataset(frame.astype(dict.fromkeys(words, "category")), labels)
    lightgbm.train({"objective": "binary", "verbose": -1}, cases, 100)


def words(path: str, target: str, text: str) -> None:
    import lightgbm
    import pandas as pd
    from sklearn.feature_extraction.text import CountVectorizer

    frame = pd.read_csv(path)
    held = CountVectorizer(binary=True, dtype="float32").fit_transform(frame[text].fillna(""))
    cases = lightgbm.Dataset(held, frame[target])
    lightgbm.train({"objective": "binary", "verbose": -1}, cases, 100)


def pysubgroup(path: str, target: str, positive: str, depth: str, search: str) -> None:
    """One of its searches with its defaults, for the same measure as srg's: the binomial test."""
    import pandas as pd
    import pysubgroup as ps

    frame = pd.read_csv(path)
    selectors = ps.create_selectors(frame, ignore=[target])
    wanted = ps.BinaryTarget(target, positive)
    task = ps.SubgroupDiscoveryTask(frame, wanted, selectors, ps.StandardQF(0.5), 6, int(depth))
    best = getattr(ps, search)().execute(task).to_dataframe().iloc[0]
    found = {"text": str(best.subgroup), "rows": int(best.size_sg), "value": best.target_share_sg}
    print(json.dumps(found))


if __name__ == "__main__":
    peers = (wittgenstein, eclat, pyarrow, scan, lightgbm, words, pysubgroup)
    {peer.__name__: peer for peer in peers}[sys.argv[1]](*sys.argv[2:])
