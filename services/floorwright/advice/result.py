"""Writes the findings as the message `Advice`."""

import math

from floorwright.advice.evidence import is_real, judge, noise
from floorwright.advice.purchases import equip
from floorwright.advice.study import Findings, Study
from floorwright.advice.trials import Trial
from floorwright.v1 import advice_pb2 as pb


def write_advice(study: Study, findings: Findings) -> pb.Advice:
    question, best = study.question, findings.recommended
    advice = pb.Advice(
        goal=study.goal,
        today=_option(study, findings, findings.today),
        recommended=_option(study, findings, best),
        complete=findings.is_complete,
        tried=len(study.trials.known) - 1,
        period_h=study.period_h,
        notes=[*question.notes, *study.trials.warnings],
        plant=equip(question.given, question.offers, best.basket).plant,
        schedule=best.result.schedule,
        throughput_per_day=question.throughput_per_day,
    )
    options = advice.front if question.is_priced else advice.ranking
    options.extend(_option(study, findings, trial) for trial in findings.options)
    return advice


def _option(study: Study, findings: Findings, trial: Trial) -> pb.AdviceOption:
    question, today = study.question, findings.today
    option = pb.AdviceOption(evidence=findings.evidence.get(trial.basket), noise=noise(trial))
    if confirmation := findings.confirmations.get(trial.basket):
        option.confirmation.CopyFrom(confirmation)
    for offer, cost, count in zip(question.offers, study.costs, trial.basket, strict=True):
        if count:
            purchase = option.purchases.add(kind=offer.kind, id=offer.id, count=count)
            purchase.description = offer.describe(count)
            if question.is_priced:
                purchase.cost = cost * count
    if question.is_priced:
        option.cost = study.search.cost(trial.basket)
    if trial.value == math.inf:
        option.reason = trial.result.summary.reason
        return option
    terms, late = trial.result.summary.terms, [-order.slack_h for order in trial.result.orders if order.slack_h < 0]
    option.meets_goal, option.late_orders, option.late_h = study.meets_goal(trial), len(late), sum(late)
    option.tardiness_cost, option.makespan_h = terms["tardiness_cost"], terms["makespan_h"]
    option.throughput_per_day = 24 * question.pieces / option.makespan_h if option.makespan_h > 0 else 0
    if today.value < math.inf and (is_real(option.evidence) or is_real(judge(trial, today))):
        option.gain = today.value - trial.value
    return option
