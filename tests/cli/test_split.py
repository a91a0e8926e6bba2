from pathlib import Path

import pandas as pd
import pytest

FILES = ("--train", "a.csv", "--test", "b.csv")


def lines(name):
    return Path(name).read_text().splitlines()


def test_the_rows_keep_their_cells_their_order_and_their_delimiter(srg):
    rows = [f"{n:03}; 1.{n:03} ;=NA;{'pq'[n % 5 == 0]}" for n in range(40)]
    err = srg("split", *FILES, stdin="\n".join(["id;amount;note;c", *rows])).err
    (header, *train), (same, *test) = lines("a.csv"), lines("b.csv")
    assert header == same == "id;amount;note;c"
    assert (sorted(train + test), sorted(train), sorted(test)) == (rows, train, test)
    assert (len(test), sum(row.endswith("q") for row in test)) == (10, 2)
    assert "30 rows to train on and 10 to test" in err


def test_the_seed_decides_and_the_name_gives_the_format(srg):
    pd.DataFrame({"n": range(40), "c": list("pq") * 20}).to_parquet("t.parquet")

    def tested(seed):
        srg("split", "t.parquet", "--train", "a.csv", "--test", "b.parquet", "--seed", seed)
        return pd.read_parquet("b.parquet").n.tolist()

    assert tested(0) == tested(0) != tested(1)
    assert sorted(tested(2) + pd.read_csv("a.csv").n.tolist()) == list(range(40))


def test_a_share_that_the_groups_do_not_allow_is_a_warning(srg):
    err = srg("split", *FILES, "-q", "--group-by", "g", stdin="g,c\n" + "a,p\nb,q\n" * 9).err
    assert "(50%). That is as near as it gets" in err


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--share", "100%"], 2, "--share"),
        (["--seed", -1], 2, "--seed"),
        (["--group-by", "town", "--time", "n"], 2, "do not go together"),
        (["--group-by", "twn"], 1, 'Did you mean "town"?'),
        (["--group-by", "same"], 1, "has one value in every row"),
        (["--time", "same"], 1, "Every row has the same"),
        (["--time", "town"], 1, "nominal"),
        (["--target", "z"], 1, 'no column "z"'),
        (["--test", "./a.csv"], 2, "the same file"),
        (["--test", "t.csv"], 2, "write over"),
    ],
)
def test_a_refusal_leaves_the_files_as_they_were(srg, options, status, message):
    Path("t.csv").write_text("town,n,same,c\nAyr,1,7,p\nBath,2,7,q\nAyr,3,7,p\n")
    Path("a.csv").write_text("before")
    assert message in srg("split", "t.csv", *FILES, *options, status=status).err
    assert (lines("a.csv"), Path("b.csv").exists(), len(lines("t.csv"))) == (["before"], False, 4)


def test_a_record_number_that_repeats_stays_on_one_side_unasked(srg):
    rows = (f"{n},{visit},{'pq'[n % 2]}" for n in range(40) for visit in range(5))
    Path("t.csv").write_text("\n".join(["patient_id,visit,c", *rows]))

    def shared(*options):
        srg("split", "t.csv", *FILES, *options)
        first, second = (
            {line.split(",")[0] for line in Path(name).read_text().split()[1:]}
            for name in ("a.csv", "b.csv")
        )
        return len(first & second)

    assert shared() == 0 < shared("--independent")
    assert shared("--time", "visit") == 40
